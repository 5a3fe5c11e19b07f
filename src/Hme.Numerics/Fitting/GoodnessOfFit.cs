using MathNet.Numerics;

namespace Hme.Numerics.Fitting;

/// <summary>How far the data's histograms are from the fitted distributions.</summary>
/// <param name="Distance">The largest gap between two cumulative distributions.</param>
/// <param name="PValue">
/// The chance of so poor a fit if the model is right: the least of Pearson's tests of the histograms, times their number.
/// It does not allow for the fitting, so it errs towards the model.
/// </param>
internal sealed record GoodnessOfFit(double Distance, double PValue)
{
    /// <summary>Below this chance the model is said not to fit.</summary>
    public const double Level = 0.001;

    /// <summary>Counts are pooled until so many cells are expected, which Pearson's test needs.</summary>
    private const double LeastExpected = 8;

    /// <summary>More bins than this would hide a smooth misfit in their noise.</summary>
    private const double MostBins = 20;

    public bool Fits => PValue >= Level;

    public static GoodnessOfFit Of(CellGroup group, Distribution[] fitted)
    {
        int species = fitted.Length / group.Samples.Length;
        double distance = 0;
        double least = 1;
        for (int i = 0; i < fitted.Length; i++)
        {
            var seen = Histogram(group.Samples[i / species], i % species);
            if (seen.Count == 0)
                continue;
            var (gap, chance) = Compare(seen, fitted[i]);
            distance = Math.Max(distance, gap);
            least = Math.Min(least, chance);
        }
        return new(distance, Math.Min(1, least * fitted.Length));
    }

    /// <summary>The number of cells with each count of one species.</summary>
    public static Dictionary<long, long> Histogram(CellSample sample, int species)
    {
        var cells = new Dictionary<long, long>();
        foreach (var pattern in sample.Patterns)
        {
            if (pattern.Counts[species] is not CountPattern.Missing and var count)
                cells[count] = cells.GetValueOrDefault(count) + pattern.Cells;
        }
        return cells;
    }

    private static (double Distance, double Chance) Compare(Dictionary<long, long> seen, Distribution fitted)
    {
        double cells = seen.Values.Sum();
        double least = Math.Max(LeastExpected, cells / MostBins);
        double observed = seen.Sum(pair => pair.Key < fitted.Min ? pair.Value : 0);
        double expected = 0;
        (double Observed, double Expected) binned = (0, 0);
        double distance = 0;
        double statistic = 0;
        int bins = 1;
        for (long count = fitted.Min; count <= fitted.Max; count++)
        {
            observed += seen.GetValueOrDefault(count);
            expected += cells * fitted.Probability(count);
            distance = Math.Max(distance, Math.Abs(observed - expected) / cells);
            if (expected - binned.Expected < least || cells - expected < LeastExpected)
                continue;
            statistic +=
                Math.Pow(observed - binned.Observed - (expected - binned.Expected), 2) / (expected - binned.Expected);
            binned = (observed, expected);
            bins++;
        }
        statistic += Math.Pow(binned.Observed - binned.Expected, 2) / (cells - binned.Expected);
        return (distance, bins == 1 ? 1 : SpecialFunctions.GammaUpperRegularized((bins - 1) / 2.0, statistic / 2));
    }
}
