using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>report.html of a passage time.</summary>
internal static class PassageReport
{
    /// <summary>Fewer times than this are drawn as points: a line between them would invent a course.</summary>
    private const int FewestJoined = 8;

    public static string Html(FinishedPassage run)
    {
        var passage = run.Passage;
        var page = new HtmlPage(run.Network.Name);
        page.Verdict(
            StatusText.Status(passage.Status),
            run.Answer,
            StatusText.Verdict(passage.Account),
            passage.Warnings
        );
        page.Section($"Time until {run.Condition}");
        page.Figures(
            Curve("Chance that it has held", "probability", passage.Times, passage.Probabilities),
            Curve("When it first holds", "probability per unit of time", passage.Times, passage.Densities)
        );
        page.Method(passage.Account.Explanation, StatusText.Facts(passage.Account, run.Seconds));
        return page.Finish(run.Network.Notices, run.Inputs);
    }

    private static Chart Curve(string title, string label, IReadOnlyList<double> times, IReadOnlyList<double> values)
    {
        var axis = ValueAxis.For(
            "time",
            [.. times.Where(time => time > 0 || times.Count < FewestJoined)],
            fromZero: times.Count < FewestJoined
        );
        var scale =
            axis.Scale.IsLogarithmic || axis.Scale.Min > axis.Scale.Max / 4 ? axis.Scale : axis.Scale with { Min = 0 };
        List<DataPoint> points =
        [
            .. times
                .Zip(values, (time, value) => new DataPoint(axis.Place(time), value))
                .Where(point => double.IsFinite(point.X)),
        ];
        var chart = new Chart(title, scale, new(label, 0, values.Max() > 0 ? 1.05 * values.Max() : 1));
        if (times.Count < FewestJoined)
            chart.Markers(null, points, MarkerType.Circle, 4, Palette.Blue);
        else
            chart.Line(null, points, Palette.Blue);
        return chart;
    }
}
