using Hme.Cluster.Reporting.Drawing;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>The number of slow states against time.</summary>
internal static class WindowPlot
{
    public static Chart Draw(WindowSample[] samples, double end)
    {
        var points = new List<DataPoint>();
        long most = 1;
        foreach (var sample in samples)
        {
            if (points.Count > 0)
                points.Add(new(sample.Time, points[^1].Y));
            points.Add(new(sample.Time, sample.States));
            most = Math.Max(most, sample.States);
        }
        end = Math.Max(end, samples[^1].Time);
        points.Add(new(end, samples[^1].States));

        var chart = new Chart(
            "Growth of the window",
            new("time", 0, end > 0 ? end : 1),
            new("slow states", 0, 1.08 * most, Whole: true)
        )
        {
            Caption =
                "The window is the set of slow states being solved. Probability that leaves it is counted as lost.",
        };
        chart.Line(null, points, Palette.Blue);
        return chart;
    }
}
