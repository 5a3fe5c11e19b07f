namespace Hme.Cluster.Results;

/// <summary>All that the result files of a solve are made from.</summary>
internal sealed record FinishedRun(ReactionNetwork Network, RunInputs Inputs, Solution Solution, double Seconds)
{
    /// <summary>The content of summary.json.</summary>
    public JsonObject Summary() =>
        SummaryFile
            .Begin(Network, Solution.Status, StatusText.Verdict(Solution.Account))
            .Add("leadingSpecies", Solution.Snapshots[0].Marginals[SpeciesOrder()[0]].Species)
            .AddAccount(Solution.Account)
            .End(Seconds, Solution.Warnings, Network.Notices, Inputs);

    public int[] SpeciesOrder()
    {
        var widths = new double[Solution.Snapshots[0].Marginals.Count];
        foreach (var snapshot in Solution.Snapshots)
            Results.SpeciesOrder.Widen(widths, snapshot.Marginals);
        return Results.SpeciesOrder.Of(widths, Inputs);
    }
}
