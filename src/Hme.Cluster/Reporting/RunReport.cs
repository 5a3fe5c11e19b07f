using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;

namespace Hme.Cluster.Reporting;

/// <summary>report.html of a solve or a simulation: the verdict, the species, and the method folded away.</summary>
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
        page.Verdict(StatusText.Status(solution.Status), StatusText.Verdict(solution.Account), "", solution.Warnings);
        if (snapshots[0].Marginals[0].Sensitivities.Count > 0)
            SensitivitySection.Add(page, run);

        int[] order = run.SpeciesOrder();
        int species = order.Length;
        for (int i = 0; i < Math.Min(species, MostSpecies); i++)
        {
            cancellation.ThrowIfCancellationRequested();
            AddSpecies(page, snapshots, order[i], run.Network);
        }
        if (species > MostSpecies)
        {
            page.Section("Further species");
            page.Paragraph(
                $"Only {MostSpecies} of {NumberText.Count(species)} species are drawn. The CSV files hold all; choose others with --species."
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
        page.Method(solution.Explanation, StatusText.Facts(solution.Account, run.Seconds));
        if (solution.Account.Window.Length > 0)
            page.Figures(WindowPlot.Draw(solution.Account.Window, solution.Account.Window[^1].Time));
        page.List("Solves tried", solution.Account.Attempts);
        return page.Finish(run.Network.Notices, run.Inputs);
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
        if (IsConstant(snapshots, species))
        {
            page.Paragraph($"It is {NumberText.Exact(last.Mean)} at every output time.");
            return;
        }
        string range = MomentText.Range(last) is { Length: > 0 } counts ? $" At least 90% of cells have {counts}." : "";
        page.Paragraph(
            $"{MomentText.When(snapshots[^1].Time)} the mean is {NumberText.Rounded(last.Mean, 4)} and the standard deviation {NumberText.Rounded(last.StandardDeviation, 4)}.{range}"
        );
        page.Figures(Charts(snapshots, species, name).ToArray());
    }

    private static bool IsConstant(IReadOnlyList<Snapshot> snapshots, int species)
    {
        foreach (var snapshot in snapshots)
        {
            var marginal = snapshot.Marginals[species];
            if (marginal.StandardDeviation != 0 || marginal.Mean != snapshots[0].Marginals[species].Mean)
                return false;
        }
        return true;
    }

    private static List<Chart> Charts(IReadOnlyList<Snapshot> snapshots, int species, string name)
    {
        bool isCounted = true;
        foreach (var snapshot in snapshots)
            isCounted &= snapshot.Marginals[species].Probabilities.Length > 0;
        var finite = PlottedTimes.Finite(snapshots);
        var charts = new List<Chart>();
        if (isCounted)
            charts.Add(DistributionPlot.Draw(snapshots, species, name));
        if (finite.Count < 2)
            return charts;

        bool isCourse = finite.Count > DistributionPlot.MostCurves;
        var marginals = finite.ConvertAll(snapshot => snapshot.Marginals[species]).ToArray();
        if (isCounted && PlotBins.Covering(marginals, int.MaxValue) is { Count: <= CountCoursePlot.MostCounts } counts)
        {
            if (isCourse)
                charts.Insert(0, CountCoursePlot.Draw(finite, species, name, counts));
            return charts;
        }
        if (isCounted && isCourse)
            charts.Add(HeatMaps.OverTime(finite, species, name));
        charts.Add(BandPlot.Draw(finite, species, name, isCounted));
        return charts;
    }
}
