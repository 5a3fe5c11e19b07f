using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>report.html of a sweep: the last time's distributions against one parameter, or their moments over two.</summary>
internal static class SweepReport
{
    private const int MostPoints = 600;
    private const int MostCells = 60;

    public static string Html(FinishedSweep sweep, double seconds, IReadOnlyList<string> notices, RunInputs inputs)
    {
        var page = new HtmlPage(sweep.Network.Name);
        page.Verdict(
            StatusText.Status(sweep.Status),
            sweep.Answer,
            sweep.Shown.Count > 0
                ? $"The plots show the counts {MomentText.When(sweep.LastTime).ToLowerInvariant()}."
                : "",
            sweep.Warnings
        );
        foreach (int species in sweep.SpeciesOrder(inputs).Take(FinishedSweep.MostSpecies))
        {
            string name = sweep.Network.Names.Short(sweep.Shown[0].Last[species].Species);
            page.Section(name);
            page.Figures(
                sweep.Varied switch
                {
                    { Parameters.Length: 1 } =>
                    [
                        .. Distributions(sweep, species, name),
                        Against(sweep, 0, species, name),
                    ],
                    { Parameters.Length: 2, IsGrid: true } =>
                    [
                        OverGrid(sweep, $"Mean of {name}", "mean", point => point[species].Mean),
                        OverGrid(sweep, $"Spread of {name}", "standard deviation", point =>
                            point[species].StandardDeviation
                        ),
                    ],
                    _ => [.. sweep.Varied.Parameters.Select((_, k) => Against(sweep, k, species, name)).Take(4)],
                }
            );
        }
        if (sweep.Worst is { } worst)
            page.Method($"The point with the largest error: {worst.Explanation}", StatusText.Facts(worst, seconds));
        return page.Finish(notices, inputs);
    }

    private static ValueAxis AxisOf(FinishedSweep sweep, int parameter) =>
        ValueAxis.For(sweep.Network.Names.Short(sweep.Varied.Parameters[parameter]), sweep.Varied.Values[parameter]);

    private static Chart[] Distributions(FinishedSweep sweep, int species, string name)
    {
        var drawn = sweep
            .Shown.Where(point => point.Last[species].Probabilities.Length > 0)
            .Select(point => (Value: sweep.Varied.At(point.Index)[0], Marginal: point.Last[species]))
            .DistinctBy(point => point.Value)
            .OrderBy(point => point.Value)
            .ToList();
        if (drawn.Count < 2)
            return [];
        var axis = AxisOf(sweep, 0);
        Distribution[] marginals = [.. drawn.Select(point => point.Marginal)];
        if (PlotBins.Covering(marginals, int.MaxValue) is { Count: <= CountCoursePlot.MostCounts } counts)
        {
            double[] places = [.. drawn.Select(point => axis.Place(point.Value))];
            return [CountCoursePlot.Across($"Counts of {name}", axis.Scale, places, marginals, counts)];
        }
        return
        [
            HeatMaps.Across(
                $"Distribution of {name}",
                axis.Scale,
                axis.Edges([.. drawn.Select(point => point.Value)]),
                marginals,
                name,
                "probability / its peak"
            ),
        ];
    }

    /// <summary>With other parameters varying too, the points lie on no one line.</summary>
    private static Chart Against(FinishedSweep sweep, int parameter, int species, string name)
    {
        var axis = AxisOf(sweep, parameter);
        var points = sweep
            .Shown.Where((_, i) => i % (1 + (sweep.Shown.Count / MostPoints)) == 0)
            .Select(point => (X: axis.Place(sweep.Varied.At(point.Index)[parameter]), Marginal: point.Last[species]))
            .OrderBy(point => point.X)
            .ToList();
        List<DataPoint> Course(int deviations) =>
            points.ConvertAll(point => new DataPoint(
                point.X,
                point.Marginal.Mean + (deviations * point.Marginal.StandardDeviation)
            ));
        bool isCurve = sweep.Varied.Parameters.Length == 1 && points.Count > 1;
        double low = Math.Min(0, Course(0).Min(point => point.Y));
        var chart = new Chart(
            $"Mean of {name}",
            axis.Scale,
            new($"{name} (molecules)", low, 1.05 * Course(isCurve ? 1 : 0).Max(point => point.Y))
        );
        if (isCurve)
        {
            chart.Band(
                "mean ± sd",
                Course(-1).ConvertAll(point => new DataPoint(point.X, Math.Max(low, point.Y))),
                Course(1),
                Palette.Faint(Palette.Sky, 0.4)
            );
            chart.Line("mean", Course(0), Palette.Vermilion);
        }
        else
        {
            chart.Markers(null, Course(0), MarkerType.Circle, 3, Palette.Blue);
        }
        return chart;
    }

    private static Chart OverGrid(FinishedSweep sweep, string title, string label, Func<Distribution[], double> measure)
    {
        int[] Kept(double[] values) =>
            [
                .. Enumerable
                    .Range(0, values.Length)
                    .OrderBy(i => values[i])
                    .Where((_, k) => k % (1 + ((values.Length - 1) / MostCells)) == 0),
            ];
        var (first, second) = (sweep.Varied.Values[0], sweep.Varied.Values[1]);
        var (across, up) = (AxisOf(sweep, 0), AxisOf(sweep, 1));
        var measured = sweep.Shown.ToDictionary(point => point.Index, point => measure(point.Last));
        double[][] columns = Array.ConvertAll(Kept(first), i =>
            Array.ConvertAll(Kept(second), k => measured.GetValueOrDefault((i * second.Length) + k, double.NaN))
        );
        var chart = new Chart(title, across.Scale, up.Scale)
        {
            Caption = sweep.Failed > 0 ? "Points that failed are left blank." : "",
        };
        var (low, high) = (measured.Values.Min(), measured.Values.Max());
        bool isLogarithmic = low > 0 && high > 100 * low;
        chart.Cells(
            across.Edges(Array.ConvertAll(Kept(first), i => first[i])),
            up.Edges(Array.ConvertAll(Kept(second), k => second[k])),
            columns,
            new(label, low, high),
            isLogarithmic
        );
        return chart;
    }
}
