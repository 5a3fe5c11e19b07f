namespace Hme.Numerics;

/// <summary>Why an error figure can be believed. An answer that was joined from parts rests on several kinds.</summary>
[Flags]
internal enum Evidence
{
    None = 0,
    ExactEquation = 1,
    ClosedForm = 2,
    NoClosure = 4,
    Paths = 8,

    /// <summary>The rate equations reach one attractor from every state that was probed.</summary>
    SingleBasin = 16,

    /// <summary>There are other basins, too many standard deviations away to be reached in the time asked.</summary>
    EscapeBounded = 32,

    /// <summary>The state set of a limit holds every basin that was found.</summary>
    BasinsCovered = 64,

    /// <summary>Solving for twice as long changed nothing.</summary>
    Relaxed = 128,

    /// <summary>The paths that left the state set grow without bound, and a larger set changed nothing.</summary>
    UnboundedGrowth = 256,

    /// <summary>The graded equation gave the same answer with wider bins.</summary>
    BinsConverged = 512,
}

/// <summary>Something that the user of a result should act on. <see cref="FindingText"/> words it.</summary>
internal abstract record Finding;

internal sealed record BlockedReaction(ReactionNetwork Network, int Reaction) : Finding;

internal sealed record FastSpeciesMayRunOut(string Species, string Reaction) : Finding;

/// <summary>States that were not followed are rare, but so far out that they may carry part of the mean.</summary>
internal sealed record TailCarriesMean(string Species, double Probability) : Finding;

internal sealed record MeansOnly : Finding;

internal sealed record NegativeExpectedPropensity(double Probability) : Finding;

internal sealed record FitFellBack(string Species, double Probability, int Order) : Finding;

internal sealed record JointFitFellBack(double Probability) : Finding;

internal sealed record FractionalRule(string Name) : Finding
{
    public static List<Finding> In(Snapshot[] snapshots)
    {
        var found = new List<Finding>();
        for (int i = 0; i < snapshots[0].Marginals.Count; i++)
        {
            if (Array.Exists(snapshots, snapshot => snapshot.Marginals[i].Probabilities.Length == 0))
                found.Add(new FractionalRule(snapshots[0].Marginals[i].Species));
        }
        return found;
    }
}

internal sealed record SpeciesMadeSlow(string[] Names) : Finding;

internal sealed record PathsCutShort(long Finished, long Wanted) : Finding;

internal sealed record ToleranceMissed(string[] Names, double Tolerance, double Estimate, bool TimeIsUp) : Finding;

/// <summary>The closure could not be checked against an escape to another basin.</summary>
/// <param name="Species">The species that tells the basins apart best, or that grows from few copies.</param>
/// <param name="Count">Its count in the other basin; NaN if it grows from few copies.</param>
/// <param name="Paths">How many paths covered the time asked.</param>
internal sealed record EscapeNotChecked(string Species, double Count, int Paths) : Finding;

/// <summary>Events or the clock change the network, so its basins say nothing, and too few paths could be afforded.</summary>
internal sealed record ClosureNotChecked : Finding;

/// <summary>The distribution was still changing at the longest time that could be solved.</summary>
internal sealed record NotRelaxed(double Time, double Change) : Finding;

internal sealed record NeverReached : Finding;

/// <summary>The exact equation was too large for the moments of a passage time.</summary>
internal sealed record PassageFromCurve : Finding;

internal sealed record PassageUnfinished(double Time, double Probability) : Finding;

internal sealed record MaximumNotReached : Finding;

internal sealed record LikelihoodInexact(double Error) : Finding;

internal sealed record ModelDoesNotFit(double Distance, double PValue) : Finding;
