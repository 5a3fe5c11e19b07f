using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Where a slow state outlasts a fast quantity's relaxation, paths gather at the rest point, in a peak that is narrower than
/// any fit. All orders miss it alike, so their gap does not show it. This estimates that error.
/// </summary>
internal sealed class NarrowPeaks(SolveContext context)
{
    /// <summary>So many of the output times are examined.</summary>
    private const int MostTimes = 4;

    /// <summary>States with less than this share of the tolerance as their probability are left out.</summary>
    private const double NegligibleShare = 0.1;

    /// <summary>For each label without observers, a solve that lists its slow states.</summary>
    private readonly Dictionary<string, Attempt?> listings = [];
    private readonly Dictionary<(string Label, Expr Quantity), RestStateChain[]> chains = [];

    /// <summary>The error in the cumulative distribution of a fast, linear quantity.</summary>
    /// <param name="label">What is slow.</param>
    /// <param name="attempt">A solve of its counts, with any observers. It gives the order.</param>
    /// <param name="quantity">A formula in the species.</param>
    public double Missed(Label label, Attempt attempt, Expr quantity)
    {
        if (label.Counts.Length == 0)
            return 0;
        var resolution =
            quantity.Op == Op.Variable ? Observers.ResolutionOf(quantity.Index, label, context) : Resolution.None;
        return ChainsOf(label, attempt, quantity)
            .Select(chain => chain.Missed(attempt.Compiled.Layout.Order, resolution))
            .DefaultIfEmpty()
            .Max();
    }

    /// <summary>Up to <see cref="MostTimes"/> of some items, evenly spaced and with the last.</summary>
    private static T[] Spaced<T>(T[] all) =>
        [.. Enumerable.Range(1, MostTimes).Select(k => all[((all.Length * k) - 1) / MostTimes]).Distinct()];

    private RestStateChain[] ChainsOf(Label label, Attempt attempt, Expr quantity)
    {
        var plain = new Label(label.Counts);
        if (chains.TryGetValue((plain.Key, quantity), out var known))
            return known;
        if (!listings.TryGetValue(plain.Key, out var listing))
        {
            bool lists = attempt.Compiled.Plan.Network.Species.Length == context.Network.Species.Length
                && Array.TrueForAll(attempt.Snapshots, snapshot => snapshot.SlowStates is not null);
            listings[plain.Key] = listing = lists ? attempt : List(plain, attempt);
        }
        double negligible = NegligibleShare * context.Options.Tolerance;
        var found = new List<RestStateChain>();
        foreach (var snapshot in listing is null ? [] : Spaced(listing.Snapshots))
        {
            if (snapshot is not { Time: > 0, SlowStates: { } table })
                continue;
            var states = new RestStateSearch(listing!, quantity, snapshot.Time).In(table, negligible);
            if (states.Where(state => state.MayPeak).Sum(state => state.Probability) > negligible)
                found.Add(new(states, snapshot.Time));
        }
        return chains[(plain.Key, quantity)] = [.. found];
    }

    private Attempt? List(Label plain, Attempt attempt)
    {
        var plan = plain.ToCandidate(context, context.Pilot)!.Plan with
        {
            Times = Spaced(context.Problem.Times),
            Order = 2,
            Accuracy = Math.Min(0.01, context.Options.Tolerance),
            Reported = [context.NameOf(plain.Counts[0])],
            Joint = context.Problem.Counters.Length > 0 ? context.Problem.Joint : [],
            MaxTableStates = long.MaxValue,
            MaxWork = attempt.Compiled.Plan.MaxWork,
        };
        if (context.TryRun(plan, "Looking for narrow peaks") is not { } solved)
            return null;
        context.Spend(Costs.Spent(solved, context.Rules) / Costs.PerSecond);
        return solved.Finished ? solved : null;
    }
}
