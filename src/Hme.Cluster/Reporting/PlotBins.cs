namespace Hme.Cluster.Reporting;

/// <summary>A range of counts cut into runs of equal width, few enough to draw.</summary>
internal sealed class PlotBins
{
    /// <summary>The probability that a plot may leave out at each end.</summary>
    private const double Tail = 2e-4;

    public PlotBins(long min, long max, int most)
    {
        Min = min;
        Width = ((max - min) / most) + 1;
        Count = (int)((max - min) / Width) + 1;
    }

    public long Min { get; }

    public long Width { get; }

    public int Count { get; }

    /// <summary>Bins that hold all but the far tails of every one of the distributions. They start at 0 if that is near.</summary>
    public static PlotBins Covering(Distribution[] distributions, int most)
    {
        long min = long.MaxValue,
            max = long.MinValue;
        foreach (var distribution in distributions)
        {
            double kept = distribution.Above(distribution.Min - 1);
            min = Math.Min(min, distribution.Quantile(Math.Clamp(kept * Tail, 0, 1)));
            max = Math.Max(max, distribution.Quantile(Math.Clamp(kept * (1 - Tail), 0, 1)));
        }
        return new(min > 0 && min < max / 10 ? 0 : min, Math.Max(min, max), most);
    }

    /// <summary>Where bin <paramref name="index"/> starts; a count lies at the middle of its unit.</summary>
    public double Edge(int index) => Min + (index * Width) - 0.5;

    public double[] Edges()
    {
        var edges = new double[Count + 1];
        for (int i = 0; i < edges.Length; i++)
            edges[i] = Edge(i);
        return edges;
    }

    /// <returns>The count's bin, or −1.</returns>
    public int IndexOf(long count) => count < Min || (count - Min) / Width >= Count ? -1 : (int)((count - Min) / Width);

    /// <summary>The mean probability of a count in each bin, so that heights do not depend on the width.</summary>
    public double[] Heights(Distribution distribution) =>
        AddTo(new double[Count], distribution.Min, distribution.Probabilities, 1);

    public double[] AddTo(double[] heights, long first, double[] probabilities, double weight)
    {
        for (int i = 0; i < probabilities.Length; i++)
        {
            if (IndexOf(first + i) is >= 0 and var bin)
                heights[bin] += probabilities[i] * weight / Width;
        }
        return heights;
    }

    public static double Highest(double[] heights)
    {
        double highest = 0;
        foreach (double height in heights)
            highest = Math.Max(highest, height);
        return highest;
    }
}
