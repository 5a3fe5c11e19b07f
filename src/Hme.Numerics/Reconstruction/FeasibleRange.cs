using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Reconstruction;

/// <summary>A quantity that cannot be negative and that, within a slow state, depends on two fitted coordinates alone.</summary>
internal sealed record FeasibilityBound(LinearForm Quantity, double PerFirst, double PerSecond);

/// <summary>The values that a fit's coordinates can take in a slow state without making some count negative.</summary>
internal sealed class FeasibleRange
{
    private readonly List<FeasibilityBound> bounds = [];

    public FeasibleRange(Partition partition, double[]? first, double[] second)
    {
        first ??= new double[second.Length];
        foreach (var count in partition.Counts)
            Consider(count, first, second);

        // What a conservation law leaves after one of its members cannot be negative either.
        var columns = new long[partition.FastCount][];
        for (int i = 0; i < columns.Length; i++)
            columns[i] = Array.ConvertAll(partition.Counts, count => (long)count.Fast[i]);
        foreach (var law in ConservationLaws.Positive(partition.Counts.Length, columns))
        {
            var total = new LinearForm(0, new double[partition.Axes], new double[partition.FastCount]);
            for (int i = 0; i < law.Length; i++)
                total = law[i] == 0 ? total : total.Plus(law[i], partition.Counts[i]);
            for (int i = 0; i < law.Length; i++)
            {
                if (law[i] != 0)
                    Consider(total.Plus(-law[i], partition.Counts[i]), first, second);
            }
        }
    }

    /// <summary>The range of the second coordinate, given the first. Both are measured from the reference point.</summary>
    public (double Min, double Max) Range(ReadOnlySpan<int> label, double[] reference, double first = 0)
    {
        double min = double.NegativeInfinity,
            max = double.PositiveInfinity;
        foreach (var bound in bounds)
        {
            double left = bound.Quantity.At(label, reference) + (bound.PerFirst * first);
            if (bound.PerSecond > 1e-9)
                min = Math.Max(min, Math.Ceiling((-left / bound.PerSecond) - 1e-6));
            else if (bound.PerSecond < -1e-9)
                max = Math.Min(max, Math.Floor((-left / bound.PerSecond) + 1e-6));
            else if (left < -1e-6)
                return (double.PositiveInfinity, double.NegativeInfinity);
        }
        return (min, max);
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>Keeps a quantity whose fast part lies in the span of the two directions.</summary>
    private void Consider(LinearForm quantity, double[] first, double[] second)
    {
        double aa = Dot(first, first),
            ab = Dot(first, second),
            bb = Dot(second, second),
            qa = Dot(quantity.Fast, first),
            qb = Dot(quantity.Fast, second);
        double perFirst = aa == 0 ? 0 : ((qa * bb) - (qb * ab)) / ((aa * bb) - (ab * ab)),
            perSecond = (qb - (perFirst * ab)) / bb;
        if (quantity.IsFast && Math.Abs(Dot(quantity.Fast, quantity.Fast) - (perFirst * qa) - (perSecond * qb)) < 1e-9)
            bounds.Add(new(quantity, perFirst, perSecond));
    }
}
