namespace Hme.Cluster.Results;

/// <summary>What every summary.json holds.</summary>
internal static class SummaryFile
{
    private const int FormatVersion = 1;

    public static JsonObject Begin(ReactionNetwork network, SolutionStatus status, string verdict)
    {
        var names = new JsonObject();
        foreach (var (id, name) in network.DisplayNames)
            names.Add(id, name);
        return new JsonObject()
            .Add("formatVersion", FormatVersion)
            .Add("model", network.Name)
            .Add("status", StatusText.Status(status))
            .Add("verdict", verdict)
            .Add("displayNames", names);
    }

    /// <summary>How an answer was reached, and how far it can be trusted.</summary>
    public static JsonObject AddAccount(this JsonObject summary, SolutionDetails account) =>
        summary
            .Add("method", StatusText.Method(account.Method))
            .Add("explanation", account.Explanation)
            .Add("slow", account.Slow)
            .Add("order", account.Order)
            .Add("slowStates", account.SlowStates)
            .Add("steps", account.Steps)
            .Add("runs", account.Runs)
            .Add("lostProbability", account.LostProbability)
            .Add("errorEstimate", account.ErrorEstimate)
            .Add("errorKind", StatusText.Kind(account.ErrorKind))
            .Add("evidence", FindingText.Of(account.Evidence))
            .Add("attempts", account.Attempts);

    public static JsonObject End(
        this JsonObject summary,
        double seconds,
        IEnumerable<string> warnings,
        IEnumerable<string> notices,
        RunInputs inputs
    ) =>
        summary
            .Add("seconds", Math.Round(seconds * 1000) / 1000)
            .Add("warnings", warnings)
            .Add("notices", notices)
            .Add(
                "inputs",
                new JsonObject()
                    .Add("version", Product.Version)
                    .Add("directory", inputs.Directory)
                    .Add("arguments", inputs.Arguments)
            );
}
