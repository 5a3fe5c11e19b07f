using Hme.Numerics.Sparse;

namespace Hme.Numerics.Reconstruction;

/// <summary>Fits a distribution on the whole numbers to one variable's moments, starting from the fit before.</summary>
internal sealed class MaximumEntropy(int order)
{
    /// <summary>A bound farther than this many deviations from the mean does not shape the fit.</summary>
    private const double FarBound = 5;

    /// <summary>Newton's method sees between this many points and twice as many.</summary>
    private const int GridPoints = 72;

    private readonly EntropyDual dual = new(1, order);
    private readonly double[] pair = new double[2];
    private double mean;
    private double deviation;
    private long low;
    private long high;
    private bool warm;

    /// <summary>The order of the last fit; lower than wanted where the moments admit no distribution.</summary>
    public int OrderUsed { get; private set; }

    /// <summary>The first point of <see cref="Values"/>, in units of its spacing.</summary>
    public long First { get; private set; }

    /// <summary>The base-2 logarithm of that spacing.</summary>
    public int Level { get; private set; }

    /// <summary>The fit on exactly <paramref name="min"/> to <paramref name="max"/>, given the centred moments from order 0 up.</summary>
    public static double[] Fit(double mean, ReadOnlySpan<double> central, long min, long max, out int orderUsed)
    {
        var fit = new MaximumEntropy(central.Length - 1);
        fit.Solve(mean, central, min, max, 1e-9, wholeRange: true);
        var probabilities = new double[max - min + 1];
        var values = fit.Values(coarse: false, out double total);
        for (int i = 0; i < values.Length; i++)
            probabilities[fit.First - min + i] = values[i] / total;
        orderUsed = fit.OrderUsed;
        return probabilities;
    }

    /// <summary>Makes the next fit start from a Gaussian, so that it does not depend on which fit came before.</summary>
    public void Forget() => warm = false;

    /// <summary>Fits within the feasible range, to the given total variation. Returns false if the moments are too wide to fit at all.</summary>
    public bool Solve(
        double centre,
        ReadOnlySpan<double> central,
        double min,
        double max,
        double tolerance,
        bool wholeRange = false
    )
    {
        // Bounds cross only in a state that the closure's error made; the lower one keeps counts from going negative.
        mean = Math.Max(min, Math.Min(centre, max));
        int wanted = central.Length - 1;
        double fraction = mean - Math.Floor(mean),
            variance = wanted > 1 ? central[2] : Math.Max(0, Math.Min(mean - min, max - mean));
        OrderUsed = 0;
        if (
            !(variance > (fraction * (1 - fraction)) + (0.1 * tolerance))
            || mean == min
            || mean >= max
            || max - min < 2
        )
            return SetPair(
                Math.Abs(variance - (fraction * (1 - fraction))) + Math.Abs(centre - mean) < 1e-3 ? wanted : 1
            );
        deviation = Math.Sqrt(variance);
        for (int k = 1; k <= wanted; k++)
            dual.Targets[k - 1] = central[k] / Math.Pow(deviation, k);
        for (int tried = wanted; tried > 0; tried--)
        {
            var (below, above) = wholeRange
                ? (double.PositiveInfinity, double.PositiveInfinity)
                : Reach(tried, Math.Min(mean - min, max - mean) / deviation);
            double from = Math.Max(min, Math.Floor(mean - (below * deviation) - 1)),
                to = Math.Min(max, Math.Ceiling(mean + (above * deviation) + 1));
            if (!(to - from < DistributionLimits.MaxSupport))
                continue;
            (low, high) = ((long)from, (long)to);
            if (
                TryOrder(
                    (int)Math.Min(tried, high - low),
                    tolerance,
                    isCut: wholeRange || Math.Min(mean - min, max - mean) < FarBound * deviation
                )
            )
            {
                OrderUsed = tried;
                return true;
            }
        }
        return deviation < DistributionLimits.MaxSupport / 20 && SetPair(0);
    }

    /// <summary>The fit's values, which sum to <paramref name="total"/>. A smooth wide fit may be given at every 2^Level-th point.</summary>
    public Span<double> Values(bool coarse, out double total)
    {
        Span<double> values = pair.AsSpan(0, pair[1] > 0 ? 2 : 1);
        if (deviation > 0)
        {
            Level = coarse ? Level : 0;
            First = -(-low >> Level);
            values = dual.Density(
                new(0, ((First << Level) - mean) / deviation, (int)((high >> Level) - First + 1)),
                (1L << Level) / deviation
            );
        }
        total = Vectors.Sum(values);
        return values;
    }

    /// <summary>The narrowest distribution with this mean: the two whole numbers around it.</summary>
    private bool SetPair(int orderUsed)
    {
        (First, Level, deviation, OrderUsed) = ((long)Math.Floor(mean), 0, 0, orderUsed);
        (pair[0], pair[1]) = (1 - (mean - First), mean - First);
        return double.IsFinite(mean);
    }

    /// <summary>
    /// How many deviations the support spans on each side. It follows the ratio of the highest even moments, which is
    /// about the square of the farthest point that they feel, and leans towards the skew.
    /// </summary>
    private (double Below, double Above) Reach(int tried, double toBound)
    {
        var moments = dual.Targets;
        int even = tried & ~1;
        if (even < 4)
            return (6.5 + (8 / (1 + (toBound * toBound))), 6.5 + (8 / (1 + (toBound * toBound))));
        double felt = Math.Sqrt(Math.Abs(moments[even - 1] / moments[even - 3])),
            skew = Math.Clamp(moments[2], -felt, felt);
        double reach = (even == 4 ? 3.2 : 2.3) + (1.5 * felt);
        return (reach - skew, reach + skew);
    }

    private bool TryOrder(int tried, double tolerance, bool isCut)
    {
        Level = Math.Max(0, Math.ILogB((high - low + 1.0) / GridPoints));
        if (!warm)
            dual.StartFromGaussian(Math.Max(1, 0.5 / (deviation * deviation)));
        warm = TryGrid(tried, tolerance, Level, isCut);

        // Cells next to a bound are not sampled well by their centres; a state that matters is finished on all points.
        if (warm && isCut && Level > 0 && tolerance < 1e-3)
            warm = TryGrid(tried, tolerance, 0, isCut);
        Level = isCut ? 0 : Level;
        bool found = warm;
        warm &= deviation > 1;
        return found;
    }

    private bool TryGrid(int tried, double tolerance, int level, bool isCut)
    {
        long spacing = 1L << level;
        double start = isCut ? low + ((spacing - 1) / 2.0) : -(-low >> level) << level;
        dual.Rows.Clear();
        dual.Rows.Add(new(0, (start - mean) / deviation, (int)((high - start) / spacing) + 1));
        dual.Step = spacing / deviation;
        return dual.Solve(
            tried,
            tolerance,
            warm ? Math.Log(4.5 * Math.Max(1, deviation / spacing)) : double.PositiveInfinity
        );
    }
}
