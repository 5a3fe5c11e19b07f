namespace Hme.Numerics;

/// <summary>How far a solution can be trusted.</summary>
public enum SolutionStatus
{
    /// <summary>The error estimate is within the tolerance.</summary>
    Ok,

    /// <summary>A budget ran out first; this is the best answer found.</summary>
    ToleranceNotMet,

    /// <summary>The partition was given, so the error was not estimated.</summary>
    Unchecked,
}

/// <summary>How a solution was computed.</summary>
public enum SolutionMethod
{
    /// <summary>Slow states with conditional moments.</summary>
    Hybrid,

    /// <summary>The master equation itself, on a finite window.</summary>
    Exact,

    /// <summary>Sampled paths.</summary>
    Simulation,
}

/// <summary>What kind of figure an error estimate is.</summary>
public enum ErrorKind
{
    /// <summary>It comes from comparing approximations, and may be too small.</summary>
    Estimate,

    /// <summary>The probability that was not followed, with the steps' error: the true error is no larger.</summary>
    Bound,

    /// <summary>The sampling error that 99% of such samples stay under.</summary>
    Sampling,
}

/// <summary>The distributions at each output time, and an account of how they were reached.</summary>
public sealed class Solution
{
    private Func<ReactionNetwork, StartDistribution, Solution>? repeat;

    internal Solution(Snapshot[] snapshots, SolutionDetails account)
    {
        Snapshots = snapshots;
        Account = account;
    }

    /// <summary>One snapshot for each output time, ascending.</summary>
    public IReadOnlyList<Snapshot> Snapshots { get; }

    /// <summary>How far the answer can be trusted.</summary>
    public SolutionStatus Status => Account.Status;

    /// <summary>How the answer was computed.</summary>
    public SolutionMethod Method => Account.Method;

    /// <summary>What was chosen and why, in a sentence.</summary>
    public string Explanation => Account.Explanation;

    /// <summary>The estimated largest gap between a reported cumulative distribution and the true one, if there is an estimate.</summary>
    public double? ErrorEstimate => Account.ErrorEstimate;

    /// <summary>What kind of figure <see cref="ErrorEstimate"/> is.</summary>
    public ErrorKind ErrorKind => Account.ErrorKind;

    /// <summary>Why the error figure can be believed, in words.</summary>
    public string Evidence => FindingText.Of(Account.Evidence);

    /// <summary>The probability that left the window. It is not normalised away.</summary>
    public double LostProbability => Account.LostProbability;

    /// <summary>What the reader of the result should know.</summary>
    public IReadOnlyList<string> Warnings => Account.Warnings;

    internal SolutionDetails Account { get; }

    /// <summary>The answer at one of the output times.</summary>
    /// <exception cref="KeyNotFoundException">The time was not an output time.</exception>
    public Snapshot At(double time) =>
        Snapshots.FirstOrDefault(s => s.Time == time)
        ?? Snapshots
            .Where(s => double.IsFinite(s.Time) && Math.Abs(s.Time - time) <= 1e-12 * s.Time)
            .MinBy(s => Math.Abs(s.Time - time))
        ?? throw new KeyNotFoundException(FormattableString.Invariant($"{time} is not one of the output times."));

    /// <summary>Answers again in the same way, for the same model with other values. Null for paths.</summary>
    internal Func<ReactionNetwork, StartDistribution, Solution>? Repeat => repeat;

    internal Solution With(SolutionDetails account) => new([.. Snapshots], account) { repeat = repeat };

    internal Solution RepeatedBy(Func<ReactionNetwork, StartDistribution, Solution>? way) =>
        new([.. Snapshots], Account) { repeat = way };

    /// <summary>The answer as the caller gets it: with the solves that were tried, and holding on to none of their memory.</summary>
    internal Solution Finished(List<string> attempts, ReactionNetwork network) =>
        new Solution([.. Snapshots], Account with { Attempts = [.. attempts] }).About(network);

    /// <summary>One snapshot alone, as the answer for another time.</summary>
    internal Solution At(double time, double shown)
    {
        var snapshot = At(time);
        return new([new(shown, [.. snapshot.Marginals], snapshot.Joint, snapshot.SlowStates)], Account)
        {
            repeat = repeat is null ? null : (network, start) => repeat(network, start).At(time, shown),
        };
    }

    /// <summary>The solution with the warnings of reading the network, and in its display names.</summary>
    internal Solution About(ReactionNetwork network) =>
        network.Warnings.Length + network.DisplayNames.Count == 0
            ? this
            : new(
                [.. Snapshots],
                Account with
                {
                    Warnings = [.. network.Warnings, .. Warnings.Select(network.Names.Reword)],
                }
            );
}

/// <summary>How a solution was reached. Where several solves contributed, the figures describe the largest.</summary>
internal sealed record SolutionDetails(SolutionStatus Status, SolutionMethod Method, string Explanation)
{
    public double? ErrorEstimate { get; init; }

    public Evidence Evidence { get; init; }

    public ErrorKind ErrorKind =>
        Method == SolutionMethod.Simulation ? ErrorKind.Sampling
        : Evidence != Evidence.None && (Evidence & ~(Evidence.ExactEquation | Evidence.ClosedForm)) == 0
            ? ErrorKind.Bound
        : ErrorKind.Estimate;

    public double LostProbability { get; init; }

    public string[] Warnings { get; init; } = [];

    public string[] Slow { get; init; } = [];

    /// <summary>0 when there are no fast variables.</summary>
    public int Order { get; init; }

    /// <summary>The window's peak size.</summary>
    public long SlowStates { get; init; }

    public long Steps { get; init; }

    /// <summary>The number of paths, for a simulation.</summary>
    public long Runs { get; init; }

    /// <summary>The window's size over time, at a few hundred times at most.</summary>
    public WindowSample[] Window { get; init; } = [];

    /// <summary>One line for each solve that the refinement ran.</summary>
    public string[] Attempts { get; init; } = [];

    /// <summary>Adds an error that the solve itself did not see, such as that of its start.</summary>
    public SolutionDetails WithMoreError(double error, double tolerance) =>
        this with
        {
            ErrorEstimate = ErrorEstimate is { } own ? Math.Min(1, own + error) : null,
            Status = ErrorEstimate + error > tolerance ? SolutionStatus.ToleranceNotMet : Status,
        };

    /// <summary>The same account of an answer that may be off by <paramref name="error"/> for a reason that it did not know of.</summary>
    public SolutionDetails Doubted(Finding reason, double error) =>
        this with
        {
            Status = SolutionStatus.ToleranceNotMet,
            ErrorEstimate = Math.Max(ErrorEstimate ?? 0, error),
            Warnings = [.. Warnings, FindingText.Of(reason)],
        };
}

internal sealed record WindowSample(double Time, long States);
