using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>The probability of each count against time, for a species with few counts, such as a promoter's state.</summary>
internal static class CountCoursePlot
{
    public const int MostCounts = 5;

    private const int MostTimes = 300;

    public static Chart Draw(IReadOnlyList<Snapshot> snapshots, int species, string name, PlotBins counts)
    {
        var shown = PlottedTimes.Spread(snapshots, MostTimes);
        var chart = new Chart(
            $"Counts of {name} over time",
            new("time", shown[0].Time, shown[^1].Time),
            new("probability", 0, 1.02)
        );
        for (int k = 0; k < counts.Count; k++)
        {
            var points = new List<DataPoint>();
            foreach (var snapshot in shown)
                points.Add(
                    new(snapshot.Time, Math.Clamp(snapshot.Marginals[species].Probability(counts.Min + k), 0, 1))
                );
            chart.Line(NumberText.Count(counts.Min + k), points, Palette.Curve(k), Palette.Dashes(k));
        }
        return chart;
    }
}
