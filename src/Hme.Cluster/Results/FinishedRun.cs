namespace Hme.Cluster.Results;

/// <summary>All that the result files are made from.</summary>
internal sealed record FinishedRun(ReactionNetwork Network, RunInputs Inputs, Solution Solution, double Seconds)
{
    private const int FormatVersion = 1;

    /// <summary>The content of summary.json.</summary>
    public JsonObject Summary()
    {
        var account = Solution.Account;
        return new JsonObject()
            .Add("formatVersion", FormatVersion)
            .Add("model", Network.Name)
            .Add("status", StatusText.Status(account.Status))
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
            .Add("evidence", Solution.Evidence)
            .Add("seconds", Math.Round(Seconds * 1000) / 1000)
            .Add("warnings", account.Warnings)
            .Add("notices", Network.Notices)
            .Add("attempts", account.Attempts)
            .Add(
                "inputs",
                new JsonObject()
                    .Add("version", Product.Version)
                    .Add("directory", Inputs.Directory)
                    .Add("arguments", Inputs.Arguments)
            );
    }
}
