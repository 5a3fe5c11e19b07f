using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>The part of a report that ranks the parameters by how well one cell's count tells them.</summary>
internal static class SensitivitySection
{
    private const int MostCurves = 5;

    public static void Add(HtmlPage page, FinishedRun run)
    {
        var ranking = SensitivityRanking.Of(run.Network, run.Solution);
        page.Section("What matters");
        page.Paragraph(ranking.Advice);
        page.Table(ranking.Rows(run.Network));
        page.Paragraph(
            "A parameter's error is the least that an unbiased estimate can have from 100 cells, if all other parameters are known."
        );
        var best = ranking.Parameters[0];
        List<Chart> charts = [Derivatives(run, ranking, best.Snapshot, best.Species)];
        if (PlottedTimes.Finite(run.Solution.Snapshots) is { Count: > 1 } finite)
            charts.Add(OverTime(run, ranking, finite, best.Species));
        page.Figures([.. charts]);
    }

    private static Chart Derivatives(FinishedRun run, SensitivityRanking ranking, Snapshot snapshot, int species)
    {
        var marginal = snapshot.Marginals[species];
        string name = run.Network.Names.Short(marginal.Species);
        var bins = PlotBins.Covering([marginal], 150);
        var shown = ranking.Parameters.Take(MostCurves).ToList();
        var curves = shown.ConvertAll(own =>
            bins.AddTo(new double[bins.Count], marginal.Min, marginal.Sensitivities[own.Index].Probabilities, own.Unit)
        );
        double top = 1.05 * curves.Max(curve => curve.Max(Math.Abs));
        var chart = new Chart(
            $"How each moves {name} at t = {NumberText.Rounded(snapshot.Time, 6)}",
            HeatMaps.Axis($"{name} (molecules)", bins),
            new("d probability / d ln parameter", -top, top)
        );
        for (int k = 0; k < shown.Count; k++)
            chart.Line(
                run.Network.Names.Short(shown[k].Name),
                [.. curves[k].Select((value, i) => new DataPoint(bins.Edge(i) + (bins.Width / 2.0), value))],
                Palette.Curve(k),
                Palette.Dashes(k)
            );
        return chart;
    }

    private static Chart OverTime(FinishedRun run, SensitivityRanking ranking, List<Snapshot> snapshots, int species)
    {
        var shown = ranking.Parameters.Take(MostCurves).ToList();
        var axis = ValueAxis.For("time", [.. snapshots.Select(snapshot => snapshot.Time)]);
        var curves = shown.ConvertAll(own =>
            snapshots.ConvertAll(s => new DataPoint(
                axis.Place(s.Time),
                own.Unit * own.Unit * s.Marginals[species].Information(own.Index, own.Index)
            ))
        );
        string name = run.Network.Names.Short(snapshots[0].Marginals[species].Species);
        var chart = new Chart(
            $"Information in one cell's {name}",
            axis.Scale,
            new("information about ln parameter", 0, 1.05 * curves.Max(curve => curve.Max(point => point.Y)))
        );
        for (int k = 0; k < shown.Count; k++)
            chart.Line(run.Network.Names.Short(shown[k].Name), curves[k], Palette.Curve(k), Palette.Dashes(k));
        return chart;
    }
}
