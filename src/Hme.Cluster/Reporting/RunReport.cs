using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;

namespace Hme.Cluster.Reporting;

/// <summary>report.html of a solve or a simulation: the verdict first, then the plots.</summary>
internal static class RunReport
{
    /// <summary>With the limits on each plot, this keeps the page under 10 MB.</summary>
    private const int MostSpecies = 50;
    private const int MostJoints = 6;

    public static string Html(FinishedRun run, CancellationToken cancellation)
    {
        var solution = run.Solution;
        var snapshots = solution.Snapshots;
        var page = new HtmlPage(run.Network.Name);
        page.Verdict(
            StatusText.Status(solution.Status),
            StatusText.Headline(solution),
            solution.Explanation,
            StatusText.Facts(solution, run.Seconds)
        );
        page.List("Warnings", solution.Warnings);
        page.List("Assumed in reading the model", run.Network.Notices);

        if (snapshots[0].Marginals[0].Sensitivities.Count > 0)
            SensitivitySection.Add(page, run);

        int species = snapshots[0].Marginals.Count;
        for (int i = 0; i < Math.Min(species, MostSpecies); i++)
        {
            cancellation.ThrowIfCancellationRequested();
            AddSpecies(page, snapshots, i, run.Network);
        }
        if (species > MostSpecies)
        {
            page.Section("Further species");
            page.Paragraph(
                $"The first {MostSpecies} of {NumberText.Count(species)} species are drawn. The CSV files hold all; choose others with --species."
            );
        }
        if (snapshots[0].Joint is { } joint)
        {
            page.Section(
                $"{run.Network.Names.Label(joint.First)} and {run.Network.Names.Label(joint.Second)} together"
            );
            page.Figures(
                Array.ConvertAll(PlottedTimes.Few(snapshots, MostJoints), snapshot =>
                    HeatMaps.Joint(snapshot, run.Network)
                )
            );
        }
        if (solution.Account.Window.Length > 0)
        {
            page.Section("The solve");
            page.Figures(WindowPlot.Draw(solution.Account.Window, solution.Account.Window[^1].Time));
            page.List("Solves tried", solution.Account.Attempts);
        }
        return page.Finish(run.Inputs);
    }

    private static void AddSpecies(
        HtmlPage page,
        IReadOnlyList<Snapshot> snapshots,
        int species,
        ReactionNetwork network
    )
    {
        var last = snapshots[^1].Marginals[species];
        string name = network.Names.Short(last.Species);
        page.Section(
            network.DisplayNames.TryGetValue(last.Species, out string? shown) ? $"{shown} ({last.Species})" : name
        );
        page.Paragraph(
            $"At time {NumberText.Exact(snapshots[^1].Time)} the mean is {NumberText.Rounded(last.Mean, 5)} and the standard deviation {NumberText.Rounded(last.StandardDeviation, 5)}."
        );

        bool counted = true;
        foreach (var snapshot in snapshots)
            counted &= snapshot.Marginals[species].Probabilities.Length > 0;
        var charts = new List<Chart>();
        if (counted)
            charts.Add(DistributionPlot.Draw(snapshots, species, name));
        var finite = PlottedTimes.Finite(snapshots);
        if (counted && finite.Count > DistributionPlot.MostCurves)
            charts.Add(HeatMaps.OverTime(finite, species, name));
        if (finite.Count > 0)
            charts.Add(BandPlot.Draw(finite, species, name, counted));
        page.Figures(charts.ToArray());
    }
}
