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

    /// <summary>One line, in plain words.</summary>
    public static string Verdict(SolutionDetails account)
    {
        string paths = $"Sampled from {NumberText.Count(account.Runs)} simulated cells";
        string error = account.ErrorEstimate is { } estimate ? ErrorText(estimate) : "an unknown amount";
        string about = account.ErrorKind == ErrorKind.Bound ? "" : "about ";
        return (account.Status, account.Method) switch
        {
            (SolutionStatus.Ok, SolutionMethod.Simulation) =>
                $"{paths}, so the probabilities are right to within about {error}.",
            (SolutionStatus.Ok, _) => $"The probabilities are right to within {about}{error}.",
            (SolutionStatus.ToleranceNotMet, _) =>
                "The accuracy asked for was not reached. This is the best answer found; the warnings say what it may miss.",
            (_, SolutionMethod.Simulation) =>
                $"{paths} that approximate the model. Sampling adds an error of about {error}; that of the approximation was not checked.",
            _ => "Solved with the slow species that were given, so the accuracy was not checked.",
        };
    }

    public static List<SummaryLine> Facts(SolutionDetails account, double seconds)
    {
        var facts = new List<SummaryLine>
        {
            new(
                "method",
                Method(account.Method) + (account.Order > 0 ? ", order " + NumberText.Count(account.Order) : "")
            ),
            new("error estimate", account.ErrorEstimate is { } error ? NumberText.Rounded(error, 2) : "none"),
            new("evidence", FindingText.Of(account.Evidence)),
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

    /// <summary>How many items of a batch failed, and how many have an answer that is not accurate enough.</summary>
    public static string Shortfall(int failed, int inaccurate)
    {
        string first = $"{NumberText.Count(failed)} failed";
        string second = $"{NumberText.Count(inaccurate)} missed the accuracy asked for";
        return inaccurate == 0 ? first
            : failed == 0 ? second
            : $"{first} and {second}";
    }

    /// <summary>Rounding alone can give an error of 1e-12, so no less is claimed.</summary>
    public static string ErrorText(double error) => NumberText.Rounded(Math.Max(error, 1e-12), 2);
}

internal sealed record SummaryLine(string Name, string Value);
