using Hme.Numerics.Simulation;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>The sentence that says how an answer was reached.</summary>
internal static class Explanations
{
    public const string Exact = "The master equation itself was solved.";

    public const string FirstOrder = "Every molecule moves by itself, so the distributions follow from the means.";

    public const string LargeCounts =
        "The counts are large, so the rate equations and the fluctuations about them describe them all.";

    public const string Differences = "The derivatives are central differences, solved in the same way.";

    public static string Fixed(bool isExact, string[] slow, int order) =>
        isExact
            ? "Every species is slow, as asked: this is the master equation itself."
            : $"As asked, {(slow.Length == 0 ? "nothing is" : string.Join(", ", slow) + (slow.Length == 1 ? " is" : " are"))} slow, and the rest is described by moments up to order {order}.";

    /// <param name="runs">The number of paths.</param>
    /// <param name="wasAsked">Whether the user chose the method.</param>
    /// <param name="obstacle">What keeps the master equation from following the model, if anything.</param>
    public static string Sampled(long runs, bool wasAsked, string? obstacle)
    {
        string reason =
            wasAsked ? "as asked"
            : obstacle is not null ? $"since {obstacle}, which the master equation cannot follow"
            : "since that was predicted to be cheaper than refining the hybrid method";
        return Invariant(
            $"{runs} paths were simulated, {reason}. Their sampling error is under {Ensemble.Noise / Math.Sqrt(runs):G2} in 99 of 100 such samples."
        );
    }

    public static string Graded(string[] species) =>
        $"The master equation was solved with the counts of {string.Join(", ", species)} in bins, and a polynomial within each bin.";

    public static string LargeUntil(double time) =>
        Invariant(
            $"Until time {time:G3} the counts are large, and the rate equations with their fluctuations describe them. From then on:"
        );

    public static string Rising(string species, double level, double chance, bool isTooWide) =>
        Invariant($"With a probability of {chance:G4}, {species} multiplies to {level} copies and beyond. ")
        + "Up to there the master equation was solved, and from there the rate equations with their fluctuations."
        + (isTooWide ? " The two outcomes lie too far apart for one table, which shows the likelier." : "");

    public static string Relaxed(string[] core, double span) =>
        Invariant($"Late times were solved over the last {span:G3} units of time, in which the start is forgotten")
        + (core.Length == 0 ? "." : $", from the exact distribution of {string.Join(", ", core)}.");

    public static string[] Names(List<Target> targets) =>
        [.. targets.ConvertAll(target => target.IsJoint ? "the joint distribution" : target.Names[0])];

    public static string Refined(SolveContext context, Search search)
    {
        var parts = new List<string>();
        var groups = search.Targets.GroupBy(target => target.Best!.IsExact ? "" : target.Label!.Key).ToList();
        foreach (var group in groups)
        {
            var last = group.Aggregate((a, b) => b.Best!.Compiled.Layout.Order > a.Best!.Compiled.Layout.Order ? b : a);
            string how = last.Best!.IsExact
                ? "every species was kept discrete, as the exact master equation was affordable"
                : Describe(context, search.First, last.Label!, last.Best.Compiled.Layout.Order);
            parts.Add(groups.Count == 1 ? $"Here {how}." : $"For {string.Join(", ", Names([.. group]))}, {how}.");
        }
        return string.Join(' ', parts);
    }

    private static string Describe(SolveContext context, Label first, Label label, int order)
    {
        string Counts(Predicate<int> wanted) =>
            string.Join(", ", Array.ConvertAll(Array.FindAll(label.Counts, wanted), context.NameOf));
        var kept = new List<string>();
        if (Counts(first.Holds) is { Length: > 0 } few)
            kept.Add($"{few} (few copies, or exact counts matter)");
        if (Counts(count => !first.Holds(count)) is { Length: > 0 } added)
            kept.Add($"{added} (moments alone did not converge)");
        if (label.Tagged >= 0)
            kept.Add($"a coarse copy of {context.NameOf(label.Tagged)} (its distribution is too broad for one fit)");
        if (label.Timed >= 0)
            kept.Add($"a clock since the last slow jump ({context.NameOf(label.Timed)} relaxes between jumps)");
        if (label.Tracked >= 0)
            kept.Add($"a tracker of {context.NameOf(label.Tracked)} (it gathers in narrow peaks between slow jumps)");
        return kept.Count == 0
            ? $"no species has few copies, so moments up to order {order} describe them all"
            : $"the slow state is {string.Join(" and ", kept)}, with moments up to order {order} for the rest";
    }
}
