using Hme.Numerics.Integration;

namespace Hme.Numerics.Reconstruction;

/// <summary>Turns the pages that the fits filled into one list of probabilities.</summary>
internal static class HistogramAssembly
{
    /// <summary>Tails that together hold less than this are not listed.</summary>
    public const double Tail = 1e-14;

    /// <summary>Adds the histograms of all spacings, coarsest first, halving the spacing by six-point interpolation, which keeps the sum.</summary>
    public static (long Min, double[] Values) Gather(HistogramPage[] pages)
    {
        if (pages.Length == 0)
            return (0, []);
        long low = long.MaxValue,
            high = long.MinValue;
        int top = 0;
        foreach (var page in pages)
        {
            int level = (int)page.Row,
                margin = level == 0 ? 0 : 6;
            (low, high, top) = (
                Math.Min(low, ((page.Page * SparseHistograms.PageSize) - margin) << level),
                Math.Max(high, (((page.Page + 1) * SparseHistograms.PageSize) + margin) << level),
                Math.Max(top, level)
            );
        }
        (low, high) = (low >> top << top, ((high >> top) + 1) << top);
        if (high - low > 4 * DistributionLimits.MaxSupport)
            return (0, []);
        var values = new double[(high - low) >> top];
        for (int level = top; level >= 0; level--)
        {
            foreach (var page in pages)
            {
                for (int i = 0; page.Row == level && i < SparseHistograms.PageSize; i++)
                    values[(page.Page * SparseHistograms.PageSize) + i - (low >> level)] +=
                        page.Values[i] * SparseHistograms.Unit;
            }
            values = level > 0 ? Refine(values) : values;
        }
        return (low, values);
    }

    /// <summary>Cuts empty tails and negative noise, and shares out what was too small to fit, so that the sum is the window's probability. Returns how many values went from the front.</summary>
    public static int Trim(ref double[] values, long impossible, double total)
    {
        int from = (int)Math.Min(impossible, values.Length - 1),
            to = values.Length - 1;
        for (double tail = 0; from < to && (tail += Math.Max(0, values[from])) < Tail; )
            from++;
        for (double tail = 0; from < to && (tail += Math.Max(0, values[to])) < Tail; )
            to--;
        values = values[from..(to + 1)];
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
            sum += values[i] = Math.Max(0, values[i]);
        for (int i = 0; i < values.Length && sum > 0; i++)
            values[i] *= total / sum;
        return from;
    }

    private static double[] Refine(double[] coarse)
    {
        double At(int i) => (uint)i < coarse.Length ? coarse[i] : 0;
        var fine = new double[2 * coarse.Length];
        for (int i = 0; i < coarse.Length; i++)
        {
            fine[2 * i] = coarse[i] / 2;
            fine[(2 * i) + 1] =
                ((150 * (At(i) + At(i + 1))) - (25 * (At(i - 1) + At(i + 2))) + (3 * (At(i - 2) + At(i + 3)))) / 512;
        }
        return fine;
    }
}
