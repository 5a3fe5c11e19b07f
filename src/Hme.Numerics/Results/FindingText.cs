using Hme.Numerics.Model;
using static System.FormattableString;

namespace Hme.Numerics;

/// <summary>The words for every finding and every kind of evidence.</summary>
internal static class FindingText
{
    private static readonly string[] EvidenceWords =
    [
        "the exact master equation",
        "the closed form of a first-order network",
        "moment equations that need no closure",
        "paths that cover the whole time span",
        "a search that found no other basin",
        "a bound on the escape to other basins",
        "a state set that holds every basin found",
        "no change when solved for twice as long",
        "no change when the state set was doubled, where counts grow without bound",
        "agreement with a solve on wider bins",
    ];

    public static string Of(Evidence evidence)
    {
        var words = new List<string>();
        for (int bit = 0; bit < EvidenceWords.Length; bit++)
        {
            if (((int)evidence & (1 << bit)) != 0)
                words.Add(EvidenceWords[bit]);
        }
        return words.Count == 0 ? "none" : string.Join("; ", words);
    }

    /// <summary>Each sentence once, in the order found.</summary>
    public static string[] Of(List<Finding> findings)
    {
        var sentences = new List<string>();
        foreach (var finding in findings)
        {
            if (Of(finding) is var sentence && !sentences.Contains(sentence))
                sentences.Add(sentence);
        }
        return [.. sentences];
    }

    public static string Of(Finding finding) =>
        finding switch
        {
            BlockedReaction f => Blocked(f.Network, f.Reaction),
            FastSpeciesMayRunOut f =>
                $"'{f.Species}' is fast and may run out, but reaction '{f.Reaction}' then goes on firing by its law. Name '{f.Species}' in --slow.",
            TailCarriesMean f => Invariant(
                $"Rare states with {f.Probability:G2} of the probability were not followed, and the mean and standard deviation of '{f.Species}' may miss their large counts. Lower --tolerance to check."
            ),
            MeansOnly =>
                "Order 1 solves for means alone, so the spread of the fast species is a guess. Use --order 2 or more.",
            NegativeExpectedPropensity f => Invariant(
                $"A reaction's expected propensity was negative in slow states with up to {f.Probability:G2} of the probability, and it was switched off there."
            ),
            FitFellBack f => Invariant(
                $"For {100 * f.Probability:G3}% of the probability, no distribution of '{f.Species}' has all {f.Order} solved moments, so fewer were used. Name '{f.Species}' in --slow to check it."
            ),
            JointFitFellBack f => Invariant(
                $"The joint distribution was fitted at a lower order in slow states with {f.Probability:G2} of the probability."
            ),
            FractionalRule f =>
                $"The values of '{f.Name}' are not whole numbers, so only its mean and standard deviation are reported.",
            SpeciesMadeSlow f =>
                $"{string.Join(", ", f.Names)} joined the slow species, since an event or a reported rule depends on exact counts.",
            PathsCutShort f =>
                $"The time limit passed after {f.Finished} of {f.Wanted} paths. Raise --time-limit for the rest.",
            ToleranceMissed f => Invariant(
                $"The tolerance {f.Tolerance:G3} was not reached for {string.Join(", ", f.Names)}: {(f.TimeIsUp ? "the time limit passed" : "no finer partition fits the budget of work and slow states")}, and the error is estimated at {f.Estimate:G2}. Try a longer --time-limit, a larger --max-states, fewer --species, a looser --tolerance, or --method simulation."
            ),
            EscapeNotChecked f => Invariant(
                $"It could not be checked {Risk(f)}: the exact equation is too large, and {(f.Paths == 0 ? "no path" : $"only {f.Paths} paths")} could be afforded. The answer may miss that. Try fewer --species, a shorter --time, or a longer --time-limit."
            ),
            ClosureNotChecked =>
                "The closure of the moments could not be checked: the exact equation is too large, and no path could be afforded. Try fewer --species, a shorter --time, or a longer --time-limit.",
            NotRelaxed f => Invariant(
                $"The distribution still changed by {f.Change:G2} after {f.Time:G3} units of time, and a longer solve could not be afforded. Try fewer --species, or a longer --time-limit."
            ),
            NeverReached => "The condition can never come to hold from this start.",
            PassageFromCurve =>
                "The exact equation is too large, so the mean and standard deviation were summed from the probabilities over time. They miss late times that hold less than the tolerance.",
            PassageUnfinished f => Invariant(
                $"The exact equation is too large, and by time {f.Time:G3} the condition has held with a probability of only {f.Probability:G3}. The chance of ever getting there, and the mean time, are not known."
            ),
            MaximumNotReached =>
                "The search ended before it reached a maximum. Start nearer with --set, or narrow the bounds.",
            LikelihoodInexact f => Invariant(
                $"The log-likelihood may be off by {f.Error:G2}: some cells are very improbable, or the rates very fast."
            ),
            ModelDoesNotFit f => Invariant(
                $"The model does not fit the data: a cumulative distribution is off by {f.Distance:G2}, which chance gives with a probability {(f.PValue < 1e-12 ? "below 1e-12" : Invariant($"of {f.PValue:G2}"))}. Standard errors and intervals assume that it fits."
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(finding)),
        };

    private static string Risk(EscapeNotChecked finding) =>
        finding.Count switch
        {
            double.NaN => $"when, or whether, '{finding.Species}' grows from its few copies",
            < 0.5 => $"how often '{finding.Species}' dies out",
            _ => Invariant(
                $"how often the network escapes to its other state, with '{finding.Species}' near {finding.Count:G3}"
            ),
        };

    private static string Blocked(ReactionNetwork network, int reaction)
    {
        var r = network.Reactions[reaction];
        var blockers = Array.FindAll(r.Reactants, term => MissingReactants.CanBeBlocked(r, term));
        var needs = new List<string>();
        var unread = new List<string>();
        foreach (var term in blockers.Length > 0 ? blockers : r.Reactants)
        {
            string name = network.Species[term.Species].Name;
            needs.Add(
                term.Count == 1
                    ? $"no {network.Names.Quote(name)}"
                    : $"fewer than {term.Count} {network.Names.Quote(name)}"
            );
            if (!Array.Exists(network.Reactions, other => other.Law.Reads(term.Species)))
                unread.Add(name);
        }
        string warning =
            $"Reaction {network.Names.Quote(r.Name)} is blocked in states with {string.Join(" or ", needs)}, although its law is positive there.";
        return unread.Count == 0
            ? warning
            : $"{warning} No law reads {network.Names.Reword(Wording.List(unread))}: for a source that never runs out, use --boundary {string.Join(',', unread)}.";
    }
}
