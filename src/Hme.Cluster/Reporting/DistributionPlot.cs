using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>One species' distribution, a curve or a set of bars for each of a few times.</summary>
internal static class DistributionPlot
{
    public const int MostCurves = 5;

    private const int MostBins = 200;

    /// <summary>Up to this many counts are drawn as bars, side by side for the times.</summary>
    public const int MostBars = 12;

    /// <summary>Up to this many bins are drawn as steps; more look smooth anyway.</summary>
    private const int MostSteps = 70;

    /// <summary>A bin this many times as high as all others of a curve is cut off, or it would flatten them.</summary>
    private const double Spike = 5;

    public static Chart Draw(IReadOnlyList<Snapshot> snapshots, int species, string name)
    {
        var shown = PlottedTimes.Few(snapshots, MostCurves);
        var marginals = Array.ConvertAll(shown, snapshot => snapshot.Marginals[species]);
        var range = PlotBins.Covering(marginals, MostBins);
        var curves = new double[shown.Length][];
        for (int i = 0; i < curves.Length; i++)
            curves[i] = range.Heights(marginals[i]);
        double top = Top(curves, mayCut: range.Count > MostBars);

        var chart = new Chart(
            $"Distribution of {name}",
            new($"{name} (molecules)", range.Edge(0), range.Edge(range.Count), Whole: true),
            new("probability", 0, top)
        );
        string[] times = Array.ConvertAll(shown, snapshot => "t = " + NumberText.Rounded(snapshot.Time, 6));
        chart.Readout = new(name, times, marginals);
        for (int i = 0; i < curves.Length; i++)
        {
            if (range.Count <= MostBars)
                AddBars(chart, times[i], range, curves, i);
            else
                chart.Line(times[i], Outline(range, curves[i], top), Palette.Curve(i), Palette.Dashes(i));
        }
        chart.Caption = Caption(range, curves, Array.ConvertAll(times, time => "at " + time), top);
        return chart;
    }

    /// <summary>Where the axis of probability ends.</summary>
    public static double Top(double[][] curves, bool mayCut)
    {
        double highest = 0;
        double body = 0;
        foreach (double[] curve in curves)
        {
            highest = Math.Max(highest, PlotBins.Highest(curve));
            body = Math.Max(body, SecondHighest(curve));
        }
        return mayCut && body > 0 && highest > Spike * body ? 1.5 * body : 1.05 * highest;
    }

    /// <summary>States the bins, and each spike that is cut off with the words that tell its curve.</summary>
    public static string Caption(PlotBins range, double[][] curves, string[] whose, double top)
    {
        string bins = range.Width > 1 ? $"Averaged over bins of {NumberText.Count(range.Width)} counts." : "";
        var spikes = new List<string>();
        for (int i = 0; i < curves.Length; i++)
        {
            if (CutOff(range, curves[i], top) is { } spike)
                spikes.Add($"{spike} {whose[i]}");
        }
        return spikes.Count == 0 ? bins : $"{bins} Cut off at the top: {string.Join("; ", spikes)}.".TrimStart();
    }

    private static void AddBars(Chart chart, string label, PlotBins range, double[][] curves, int curve)
    {
        const double Filled = 0.8;
        double width = Filled / curves.Length;
        for (int k = 0; k < range.Count; k++)
        {
            double left = range.Min + k - (Filled / 2) + (curve * width);
            double height = Math.Max(0, curves[curve][k]);
            chart.Band(
                k == 0 ? label : null,
                new() { new(left, 0), new(left + width, 0) },
                new() { new(left, height), new(left + width, height) },
                Palette.Curve(curve)
            );
        }
    }

    public static List<DataPoint> Outline(PlotBins range, double[] heights, double top)
    {
        var points = new List<DataPoint>();
        for (int i = 0; i < heights.Length; i++)
        {
            double height = Math.Clamp(heights[i], 0, top);
            if (heights.Length > MostSteps)
            {
                points.Add(new((range.Edge(i) + range.Edge(i + 1)) / 2, height));
                continue;
            }
            points.Add(new(range.Edge(i), height));
            points.Add(new(range.Edge(i + 1), height));
        }
        return points;
    }

    private static string? CutOff(PlotBins range, double[] heights, double top)
    {
        for (int i = 0; i < heights.Length; i++)
        {
            if (heights[i] <= top)
                continue;
            long first = range.Min + (i * range.Width);
            string counts =
                range.Width == 1
                    ? NumberText.Count(first)
                    : $"{NumberText.Count(first)} to {NumberText.Count(first + range.Width - 1)}";
            return $"p({counts}) = {NumberText.Rounded(heights[i] * range.Width, 3)}";
        }
        return null;
    }

    private static double SecondHighest(double[] heights)
    {
        double highest = 0,
            second = 0;
        foreach (double height in heights)
        {
            second = Math.Max(second, Math.Min(highest, height));
            highest = Math.Max(highest, height);
        }
        return second;
    }
}
