namespace Hme.Cluster.Results;

/// <summary>All that the result files of a solve are made from.</summary>
internal sealed record FinishedRun(ReactionNetwork Network, RunInputs Inputs, Solution Solution, double Seconds)
{
    /// <summary>The content of summary.json.</summary>
    public JsonObject Summary() =>
        SummaryFile
            .Begin(Network, Solution.Status)
            .AddAccount(Solution.Account)
            .End(Seconds, Solution.Warnings, Network.Notices, Inputs);
}
