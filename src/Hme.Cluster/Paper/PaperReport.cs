using Hme.Cluster.Reporting;
using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Paper;

/// <summary>report.html of <c>hme paper</c>: at each time the paper's three panels, and the difference of the last two.</summary>
internal static class PaperReport
{
    private const string SlowAxis = "d (firings of R1)",
        FastAxis = "c (firings of R2)";

    public static string Html(PaperStudy study, FinishedRun run)
    {
        var page = new HtmlPage(run.Network.Name);
        page.Verdict(
            StatusText.Status(run.Solution.Status),
            "The HME beside the CME from the same start.",
            "",
            run.Solution.Warnings
        );
        page.Section("Total variation distance from the CME");
        page.Table(study.Distances());
        foreach (var comparison in study.Comparisons)
        {
            string time = "τ = " + NumberText.Exact(comparison.Exact.Time);
            page.Section("At " + time);
            page.Figures([Regions(study.Example, comparison.Fit.Region, time), .. Joints(comparison, time)]);
        }
        page.Method(run.Solution.Explanation, StatusText.Facts(run.Solution.Account, run.Seconds));
        if (study.Window.Length > 0)
            page.Figures(WindowPlot.Draw(study.Window, study.Comparisons[^1].Exact.Time));
        return page.Finish([], run.Inputs);
    }

    private static Chart Regions(PaperExample example, Region grown, string time)
    {
        var axis = new PlotBins(0, example.Limit, int.MaxValue);
        var chart = new Chart("State spaces at " + time, HeatMaps.Axis(SlowAxis, axis), HeatMaps.Axis(FastAxis, axis))
        {
            Caption = "Ω* is Ω0 with the states gained.",
        };
        Region start = example.Omega0;
        double size = Math.Min(5, 90.0 / axis.Count);
        chart.Markers(
            "Ω",
            Points(example.Omega.States.Where(s => !grown.Contains(s.D, s.C))),
            MarkerType.Circle,
            size / 2,
            Palette.Green
        );
        chart.Markers("Ω0", Points(start.States), MarkerType.Square, size, Palette.Ink);
        chart.Markers(
            "gained",
            Points(grown.States.Where(s => !start.Contains(s.D, s.C))),
            MarkerType.Circle,
            size,
            Palette.Vermilion
        );
        return chart;

        static List<DataPoint> Points(IEnumerable<(int D, int C)> states) =>
            [.. states.Select(s => new DataPoint(s.D, s.C))];
    }

    private static Chart[] Joints(Comparison comparison, string time)
    {
        const double Visible = 1e-6;
        JointDistribution cme = comparison.Exact.Joint!,
            hme = comparison.Fit.Snapshot.Joint!;
        var shown = cme
            .Entries.Concat(hme.Entries)
            .Where(entry => entry.Probability > Visible)
            .DefaultIfEmpty()
            .ToArray();
        PlotBins across = new(0, shown.Max(entry => entry.First), HeatMaps.MostJointCounts),
            up = new(0, shown.Max(entry => entry.Second), HeatMaps.MostJointCounts);
        double[][] exact = HeatMaps.Cells(cme, across, up),
            hybrid = HeatMaps.Cells(hme, across, up);
        double[][] gaps = [.. hybrid.Zip(exact, (h, e) => h.Zip(e, (x, y) => x - y).ToArray())];

        // One colour scale for both, so that they can be compared by eye.
        var probability = new Scale("probability", 0, Math.Max(Visible, exact.Concat(hybrid).Max(PlotBins.Highest)));
        double widest = Math.Max(Visible, gaps.Max(column => column.Max(Math.Abs)));
        return
        [
            Panel("CME", exact, probability),
            Panel("HME", hybrid, probability),
            Panel("HME − CME", gaps, new("difference in probability", -widest, widest)),
        ];

        Chart Panel(string title, double[][] cells, Scale values)
        {
            var chart = new Chart($"{title} at {time}", HeatMaps.Axis(SlowAxis, across), HeatMaps.Axis(FastAxis, up));
            chart.Cells(across.Edges(), up.Edges(), cells, values);
            return chart;
        }
    }
}
