using Hme.Cluster.Results;
using Hme.Numerics.Fitting;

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
            "The likelihood comes from the master equation itself, on states that cover every cell.",
            [new("cells", NumberText.Count(run.Cells)), new("seconds", NumberText.Rounded(seconds, 3))]
        );
        return page.Finish(notices, inputs);
    }

    private static string Goodness(GoodnessOfFit goodness)
    {
        string chance =
            goodness.PValue < 1e-12 ? "below 1e-12"
            : goodness.PValue > 0.5 ? "above 0.5"
            : $"about {NumberText.Rounded(goodness.PValue, 2)}";
        return $"The largest gap between a fitted and a measured cumulative distribution is {NumberText.Rounded(goodness.Distance, 2)}. "
            + $"If the model were right, the chance of histograms this far from it would be {chance}. "
            + $"Below {NumberText.Exact(GoodnessOfFit.Level)}, the model is said not to fit.";
    }

    private static void AddSingle(HtmlPage page, FinishedFit run, CellGroup group, FitResult fit)
    {
        if (fit.Parameters.Length > 0)
        {
            page.Section("Estimates");
            page.Table(run.ParameterRows(fit));
        }
        page.Section("The fit over the data");
        var samples = Samples(run, group, fit).ToList();
        if (samples.Count > MostHistograms)
            page.Paragraph(
                $"The first {MostHistograms} of {NumberText.Count(samples.Count)} are drawn. {ResultFolder.Histograms} and {ResultFolder.Marginals} hold all."
            );
        page.Figures([.. samples.Take(MostHistograms).Select(FitPlots.Histogram)]);
        page.Section("Goodness of fit");
        page.Paragraph(Goodness(fit.Goodness));
        page.Figures([.. samples.GroupBy(sample => sample.Fitted.Species).Select(own => FitPlots.Goodness([.. own]))]);
        string[] names = Array.ConvertAll(run.Settings.Free, free => run.Network.Names.Short(free.Name));
        if (fit.Parameters is [{ Profile.Length: > 0 }, ..])
        {
            page.Section("Profiles");
            page.Figures([.. fit.Parameters.Select((estimate, k) => FitPlots.Profile(names[k], estimate))]);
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
        var drawn = Array.FindAll(run.Groups, own => own.Fit is { Fitted.Length: > 0 });
        if (drawn.Length > 0)
        {
            page.Section("The fits over the data");
            if (run.Groups.Length > MostGroupsDrawn)
                page.Paragraph($"The first {MostGroupsDrawn} of {NumberText.Count(run.Groups.Length)} are drawn.");
        }
        page.Figures([
            .. drawn.SelectMany(own =>
                Samples(run, own.Group, own.Fit!)
                    .Take(2)
                    .Select(sample => FitPlots.Histogram(sample with { Title = $"{sample.Title}: {own.Outcome}" }))
            ),
        ]);
        page.Section("Estimates");
        page.Paragraph(run.GroupRowsNote(MostRows));
        page.Table(run.GroupRows(MostRows));
    }

    private static IEnumerable<FittedSample> Samples(FinishedFit run, CellGroup group, FitResult fit)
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
            string shown = run.Network.Names.Short(fit.Fitted[i].Species);
            if (seen.Count > 0)
                yield return new(
                    string.Join(", ", parts.Where(part => part.Length > 0)),
                    shown,
                    seen.Values.Sum(),
                    Frequencies(shown, seen),
                    fit.Fitted[i]
                );
        }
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
}
