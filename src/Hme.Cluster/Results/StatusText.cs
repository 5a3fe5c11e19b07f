namespace Hme.Cluster.Results;

/// <summary>How far a solution can be trusted, in the words that the terminal, summary.json and the report share.</summary>
internal static class StatusText
{
    public static string Status(SolutionStatus status) =>
        status switch
        {
            SolutionStatus.Ok => "ok",
            SolutionStatus.ToleranceNotMet => "tolerance-not-met",
            _ => "unchecked",
        };

    public static string Method(SolutionMethod method) =>
        method switch
        {
            SolutionMethod.Hybrid => "hybrid",
            SolutionMethod.Exact => "exact",
            _ => "simulation",
        };

    public static string Kind(ErrorKind kind) =>
        kind switch
        {
            ErrorKind.Bound => "bound",
            ErrorKind.Sampling => "sampling",
            _ => "estimate",
        };

    public static string Headline(Solution solution) =>
        (solution.Status, solution.Method) switch
        {
            (SolutionStatus.Ok, SolutionMethod.Simulation) =>
                "Sampled from paths; the error estimate is the sampling error.",
            (SolutionStatus.Ok, _) => "The estimated error is within the tolerance.",
            (SolutionStatus.ToleranceNotMet, _) =>
                "The accuracy asked for was not reached. This is the best answer found.",
            (_, SolutionMethod.Simulation) =>
                "Sampled from paths that approximate the model; only the sampling error is estimated.",
            _ => "The partition was given, so the answer was not checked against a tolerance.",
        };

    public static List<SummaryLine> Facts(Solution solution, double seconds)
    {
        var account = solution.Account;
        var facts = new List<SummaryLine>
        {
            new(
                "method",
                Method(account.Method) + (account.Order > 0 ? ", order " + NumberText.Count(account.Order) : "")
            ),
            new("error estimate", account.ErrorEstimate is { } error ? NumberText.Rounded(error, 2) : "none"),
            new("evidence", solution.Evidence),
            new("lost probability", NumberText.Rounded(account.LostProbability, 2)),
        };
        if (account.Slow.Length > 0)
            facts.Add(new("slow", string.Join(", ", account.Slow)));
        if (account.Method == SolutionMethod.Simulation)
            facts.Add(new("paths", NumberText.Count(account.Runs)));
        else
            facts.Add(
                new(
                    "work",
                    $"{NumberText.Count(account.Steps)} steps, up to {NumberText.Count(account.SlowStates)} slow states"
                )
            );
        facts.Add(new("seconds", NumberText.Rounded(seconds, 3)));
        return facts;
    }
}

internal sealed record SummaryLine(string Name, string Value);
