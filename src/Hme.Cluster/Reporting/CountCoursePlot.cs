using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>The probability of each count against time or a parameter, for a species with few counts, such as a promoter's state.</summary>
internal static class CountCoursePlot
{
    public const int MostCounts = 5;

    private const int MostTimes = 300;

    public static Chart Draw(IReadOnlyList<Snapshot> snapshots, int species, string name, PlotBins counts)
    {
        var shown = PlottedTimes.Spread(snapshots, MostTimes);
        return Across(
            $"Counts of {name} over time",
            new("time", shown[0].Time, shown[^1].Time),
            Array.ConvertAll(shown, snapshot => snapshot.Time),
            Array.ConvertAll(shown, snapshot => snapshot.Marginals[species]),
            counts
        );
    }

    /// <summary>A line for each count, through the distributions at their <paramref name="places"/> on the axis.</summary>
    public static Chart Across(string title, Scale axis, double[] places, Distribution[] marginals, PlotBins counts)
    {
        var chart = new Chart(title, axis, new("probability", 0, 1.02));
        for (int k = 0; k < counts.Count; k++)
        {
            var points = new List<DataPoint>();
            for (int i = 0; i < places.Length; i++)
                points.Add(new(places[i], Math.Clamp(marginals[i].Probability(counts.Min + k), 0, 1)));
            chart.Line(NumberText.Count(counts.Min + k), points, Palette.Curve(k), Palette.Dashes(k));
        }
        return chart;
    }
}
