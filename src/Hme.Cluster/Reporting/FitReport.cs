using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using Hme.Numerics.Fitting;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>report.html of a fit: whether the model fits, the estimates, and the fitted distributions over the data.</summary>
internal static class FitReport
{
    /// <summary>Of many groups, the first few are drawn.</summary>
    public const int MostGroupsDrawn = 12;

    private const int MostHistograms = 48;
    private const int MostRows = 200;

    public static string Html(FinishedFit run, double seconds, IReadOnlyList<string> notices, RunInputs inputs)
    {
        var page = new HtmlPage(run.Network.Name);
        page.Verdict(run.Outcome, run.Answer, run.Likelihood, run.Warnings);
        if (run.IsSingle)
            AddSingle(page, run, run.Groups[0].Group, run.Groups[0].Fit!);
        else
            AddGroups(page, run);
        page.Method(
            "The likelihood comes from the master equation itself, on states that cover every cell. "
                + (run.IsSingle ? Goodness(run.Groups[0].Fit!.Goodness) : ""),
            [new("cells", NumberText.Count(run.Cells)), new("seconds", NumberText.Rounded(seconds, 3))]
        );
        return page.Finish(notices, inputs);
    }

    private static string Goodness(GoodnessOfFit goodness) =>
        $"The largest gap between a fitted and a measured cumulative distribution is {NumberText.Rounded(goodness.Distance, 2)}. "
        + $"If the model were right, histograms this far from it would have a probability {(goodness.PValue < 1e-12 ? "below 1e-12" : $"of about {NumberText.Rounded(goodness.PValue, 2)}")}.";

    private static void AddSingle(HtmlPage page, FinishedFit run, CellGroup group, FitResult fit)
    {
        if (fit.Parameters.Length > 0)
        {
            page.Section("Estimates");
            page.Table(run.ParameterRows(fit));
        }
        page.Section("The fit over the data");
        page.Figures([.. Histograms(run, group, fit).Take(MostHistograms)]);
        string[] names = Array.ConvertAll(run.Settings.Free, free => run.Network.Names.Short(free.Name));
        if (run.Settings.Profile && names.Length > 0)
        {
            page.Section("Profiles");
            page.Figures([.. fit.Parameters.Select((estimate, k) => Profile(names[k], estimate))]);
        }
        int[] known =
        [
            .. Enumerable.Range(0, names.Length).Where(k => !double.IsNaN(fit.Correlations[(k * names.Length) + k])),
        ];
        if (known.Length < 2)
            return;
        page.Section("Correlations of the estimates");
        page.Table([
            ["", .. known.Select(k => names[k])],
            .. known.Select(i =>
                (string[])
                    [
                        names[i],
                        .. known.Select(k =>
                            NumberText.Exact(Math.Round(fit.Correlations[(i * names.Length) + k], 2) + 0.0)
                        ),
                    ]
            ),
        ]);
    }

    private static void AddGroups(HtmlPage page, FinishedFit run)
    {
        page.Section("The fits over the data");
        page.Figures([
            .. run
                .Groups.Where(own => own.Fit is { Fitted.Length: > 0 })
                .SelectMany(own => Histograms(run, own.Group, own.Fit!).Take(2)),
        ]);
        page.Section("Estimates");
        page.Paragraph(
            $"A value in brackets is at a bound or not determined. {(run.Groups.Length > MostRows ? $"The first {MostRows} are shown; " : "")}{ResultFolder.Parameters} holds all, with their errors."
        );
        static string Shown(ParameterEstimate e) =>
            e.Note == EstimateNote.None ? NumberText.Rounded(e.Value, 3) : $"({NumberText.Rounded(e.Value, 3)})";
        page.Table([
            ["group", "cells", "model", .. run.Settings.Free.Select(free => run.Network.Names.Label(free.Name))],
            .. run
                .Groups.Take(MostRows)
                .Select(own =>
                    (string[])
                        [
                            own.Group.Name,
                            NumberText.Count(own.Group.Cells),
                            own.Fit is null ? "failed"
                            : own.Fit.Goodness.Fits ? "fits"
                            : "does not fit",
                            .. (own.Fit?.Parameters ?? []).Select(Shown),
                        ]
                ),
        ]);
    }

    private static IEnumerable<Chart> Histograms(FinishedFit run, CellGroup group, FitResult fit)
    {
        int species = run.Settings.Observed.Length;
        for (int i = 0; i < fit.Fitted.Length; i++)
        {
            var sample = group.Samples[i / species];
            var seen = GoodnessOfFit.Histogram(sample, i % species);
            string[] parts =
            [
                group.Name,
                .. run.Settings.Conditions.Zip(sample.Condition, (name, value) =>
                    $"{run.Network.Names.Short(name)} = {NumberText.Rounded(value, 4)}"
                ),
                $"t = {NumberText.Rounded(sample.Time, 6)}",
            ];
            if (seen.Count > 0)
                yield return Histogram(
                    string.Join(", ", parts.Where(part => part.Length > 0)),
                    run.Network.Names.Short(fit.Fitted[i].Species),
                    seen,
                    fit.Fitted[i]
                );
        }
    }

    private static Chart Histogram(string title, string name, Dictionary<long, long> seen, Distribution fitted)
    {
        double cells = seen.Values.Sum();
        var bins = new PlotBins(
            Math.Min(seen.Keys.Min(), fitted.Quantile(0.002)),
            Math.Max(seen.Keys.Max(), fitted.Quantile(0.998)),
            (int)Math.Clamp(2 * Math.Sqrt(cells), 20, 60)
        );
        var measured = new double[bins.Count];
        foreach (var (count, number) in seen)
            measured[bins.IndexOf(count)] += number / cells / bins.Width;
        double[] model = bins.Heights(fitted);
        List<DataPoint> Steps(double[] heights) =>
            [
                .. heights.SelectMany(
                    (height, i) => (DataPoint[])[new(bins.Edge(i), height), new(bins.Edge(i + 1), height)]
                ),
            ];
        var chart = new Chart(
            title,
            HeatMaps.Axis($"{name} (molecules)", bins),
            new("probability", 0, 1.05 * Math.Max(measured.Max(), model.Max()))
        )
        {
            Caption = bins.Width > 1 ? $"Averaged over bins of {NumberText.Count(bins.Width)} counts." : "",
            Readout = new(name, ["data", "model"], [Frequencies(name, seen), fitted]),
        };
        chart.Band(
            $"{NumberText.Count((long)cells)} cells",
            Steps(new double[bins.Count]),
            Steps(measured),
            Palette.Faint(Palette.Sky, 0.6)
        );
        chart.Line("model", Steps(model), Palette.Vermilion);
        return chart;
    }

    private static Distribution Frequencies(string name, Dictionary<long, long> seen)
    {
        double cells = seen.Values.Sum();
        long min = seen.Keys.Min();
        var shares = new double[seen.Keys.Max() - min + 1];
        foreach (var (count, number) in seen)
            shares[count - min] = number / cells;
        return new(name, min, shares, double.NaN, double.NaN);
    }

    private static Chart Profile(string name, ParameterEstimate estimate)
    {
        const double Top = 3;
        double level = Uncertainty.Deviations * Uncertainty.Deviations / 2;
        var axis = ValueAxis.For(name, [.. estimate.Profile.Select(point => point.Value)]);
        List<DataPoint> points =
        [
            .. estimate.Profile.Select(point => new DataPoint(axis.Place(point.Value), Math.Clamp(point.Drop, 0, Top))),
        ];
        var chart = new Chart($"Profile of {name}", axis.Scale, new("log-likelihood below the maximum", 0, Top));
        chart.Line(
            "95% level",
            [new(axis.Scale.Min, level), new(axis.Scale.Max, level)],
            Palette.Vermilion,
            LineStyle.Dash
        );
        chart.Line(null, points, Palette.Blue);
        chart.Markers(null, points, MarkerType.Circle, 3, Palette.Blue);
        return chart;
    }
}
