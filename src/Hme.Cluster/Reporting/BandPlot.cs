using Hme.Cluster.Reporting.Drawing;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>One species' mean and quantile bands against time.</summary>
internal static class BandPlot
{
    private const int MostTimes = 300;

    /// <summary>With fewer times than this each gets a box of its own: a line between them would invent a course.</summary>
    private const int FewestJoined = 6;

    public static Chart Draw(IReadOnlyList<Snapshot> snapshots, int species, string name, bool hasQuantiles)
    {
        var shown = PlottedTimes.Spread(snapshots, MostTimes);
        var mean = Course(shown, species, m => m.Mean);
        var low = Course(shown, species, m => hasQuantiles ? m.Quantile(0.05) : m.Mean - m.StandardDeviation);
        var high = Course(shown, species, m => hasQuantiles ? m.Quantile(0.95) : m.Mean + m.StandardDeviation);
        double halfBox = shown.Length < FewestJoined ? HalfBox(shown) : 0;

        var time = new Scale(
            "time",
            (halfBox > 0 ? 0 : shown[0].Time) - (shown[0].Time < 2 * halfBox ? 2 * halfBox : 0),
            shown[^1].Time + (2 * halfBox)
        );
        var chart = new Chart(
            $"Mean and spread of {name}",
            time,
            Covering(hasQuantiles ? $"{name} (molecules)" : name, [low, mean, high])
        );
        Band(chart, hasQuantiles ? "5–95%" : "mean ± sd", low, high, halfBox, Palette.Faint(Palette.Sky, 0.3));
        if (hasQuantiles)
        {
            Band(
                chart,
                "25–75%",
                Course(shown, species, m => m.Quantile(0.25)),
                Course(shown, species, m => m.Quantile(0.75)),
                halfBox,
                Palette.Faint(Palette.Sky, 0.5)
            );
            Line(chart, "median", Course(shown, species, m => m.Quantile(0.5)), halfBox, Palette.Ink, LineStyle.Dot);
        }
        else
        {
            chart.Caption = "Its rule does not give whole numbers, so only its mean and standard deviation are known.";
        }
        Line(chart, "mean", mean, halfBox, Palette.Vermilion, LineStyle.Solid);
        return chart;
    }

    private static List<DataPoint> Course(Snapshot[] snapshots, int species, Func<Distribution, double> measure)
    {
        var points = new List<DataPoint>();
        foreach (var snapshot in snapshots)
            points.Add(new(snapshot.Time, measure(snapshot.Marginals[species])));
        return points;
    }

    private static double HalfBox(Snapshot[] snapshots)
    {
        double span = snapshots[^1].Time > 0 ? snapshots[^1].Time : 1,
            half = span / 16;
        for (int i = 1; i < snapshots.Length; i++)
            half = Math.Min(half, 0.4 * (snapshots[i].Time - snapshots[i - 1].Time));
        return Math.Max(half, span / 200);
    }

    private static Scale Covering(string label, List<DataPoint>[] courses)
    {
        double min = 0,
            max = 0;
        foreach (var course in courses)
        {
            foreach (var point in course)
            {
                if (double.IsFinite(point.Y))
                    (min, max) = (Math.Min(min, point.Y), Math.Max(max, point.Y));
            }
        }
        return new(label, min, max > min ? max + (0.05 * (max - min)) : min + 1);
    }

    private static void Band(
        Chart chart,
        string name,
        List<DataPoint> lower,
        List<DataPoint> upper,
        double halfBox,
        OxyColor fill
    )
    {
        if (halfBox == 0)
            chart.Band(name, lower, upper, fill);
        for (int i = 0; halfBox > 0 && i < lower.Count; i++)
            chart.Band(i == 0 ? name : null, Across(lower[i], halfBox), Across(upper[i], halfBox), fill);
    }

    private static void Line(
        Chart chart,
        string name,
        List<DataPoint> points,
        double halfBox,
        OxyColor color,
        LineStyle style
    )
    {
        if (halfBox == 0)
            chart.Line(name, points, color, style);
        for (int i = 0; halfBox > 0 && i < points.Count; i++)
            chart.Line(i == 0 ? name : null, Across(points[i], halfBox), color, style);
    }

    private static List<DataPoint> Across(DataPoint middle, double half) =>
        new() { new(middle.X - half, middle.Y), new(middle.X + half, middle.Y) };
}
