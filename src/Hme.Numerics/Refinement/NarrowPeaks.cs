using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Where a slow state outlasts a fast quantity's relaxation, paths gather at the rest point, in a peak that is narrower than
/// any fit. All orders miss it alike, so their gap does not show it. This estimates that error.
/// </summary>
internal sealed class NarrowPeaks(SolveContext context)
{
    /// <summary>So many of the output times are examined.</summary>
    private const int MostTimes = 4;

    /// <summary>A longer table is thinned to about so many rows.</summary>
    private const int MostRows = 4000;

    /// <summary>So many of the likeliest rest points are followed.</summary>
    private const int MostRestPoints = 300;

    /// <summary>A comb adds its period to the spread, so a narrower count, by its variance over its mean, has none.</summary>
    private const double LeastFanoOfComb = 2;

    /// <summary>For each label without observers, a solve that lists its slow states.</summary>
    private readonly Dictionary<string, Attempt?> listings = [];
    private readonly Dictionary<(Attempt Listing, string Drivers, Expr Quantity), RestStateChain[]> chains = [];
    private readonly Dictionary<(string Label, Expr Quantity), DrivenComb> combs = [];

    /// <summary>States that together hold less probability are left out.</summary>
    private double Negligible => 0.1 * context.Options.Tolerance;

    /// <summary>The error in the cumulative distribution of a fast, linear quantity.</summary>
    /// <param name="label">What is slow.</param>
    /// <param name="attempt">A solve of its counts, with any observers. It gives the order.</param>
    /// <param name="quantity">A formula in the species.</param>
    public double Missed(Label label, Attempt attempt, Expr quantity)
    {
        int[] slow = Array.FindAll(label.Counts, count => count < context.Network.Species.Length);
        if (slow.Length == 0)
            return 0;

        // An answer that could not be examined must not pass.
        if (ListingOf(label, attempt) is not { } listing)
            return context.Options.Tolerance;
        var resolution =
            quantity.Op == Op.Variable ? Observers.ResolutionOf(quantity.Index, label, context) : Resolution.None;
        double Largest(int[] drivers, Resolution resolved) =>
            ChainsOf(listing, quantity, drivers)
                .Select(chain => chain.Missed(attempt.Compiled.Layout.Order, resolved))
                .DefaultIfEmpty()
                .Max();

        // A slow species that feeds the quantity and relaxes faster hides the peaks of the others, from the observers too.
        int[] lasting = Array.FindAll(slow, count => !IsFleetingSource(count, quantity));
        return Math.Max(
            Largest(slow, resolution),
            lasting.Length > 0 && lasting.Length < slow.Length ? Largest(lasting, Resolution.None) : 0
        );
    }

    /// <summary>The like error from species that the label does not hold. See <see cref="DrivenComb"/>.</summary>
    public double MissedComb(Label label, Attempt attempt, string name, Expr quantity)
    {
        static bool IsWide(Distribution own) =>
            Math.Pow(own.StandardDeviation, 2) > LeastFanoOfComb * Math.Abs(own.Mean);
        if (!Array.Exists(attempt.Snapshots, snapshot => IsWide(snapshot.Marginal(name))))
            return 0;
        var key = (new Label(label.Counts).Key, quantity);
        if (!combs.TryGetValue(key, out var comb))
            combs[key] = comb = new(context, attempt, quantity, Spaced(context.Problem.Times));
        return attempt.Snapshots.Max(snapshot => comb.Height(snapshot.Time, snapshot.Marginal(name)));
    }

    /// <summary>Up to <see cref="MostTimes"/> of some items, evenly spaced and with the last.</summary>
    private static T[] Spaced<T>(T[] all) =>
        [.. Enumerable.Range(1, MostTimes).Select(k => all[((all.Length * k) - 1) / MostTimes]).Distinct()];

    /// <summary>Gives the probability of rare rows to some of them, evenly through the table.</summary>
    private static IEnumerable<(double[] Row, double Probability)> Thinned(double[][] rows, int column, double least)
    {
        double gathered = 0;
        foreach (double[] row in rows)
        {
            if (row[column] >= least)
                yield return (row, row[column]);
            else if ((gathered += row[column]) >= least)
            {
                yield return (row, gathered);
                gathered = 0;
            }
        }
    }

    private Attempt? ListingOf(Label label, Attempt attempt)
    {
        var plain = new Label(label.Counts);
        if (listings.TryGetValue(plain.Key, out var known))
            return known;
        var (plan, order) = (attempt.Compiled.Plan, attempt.Compiled.Layout.Order);
        bool isPlain = plan.Network.Species.Length == context.Network.Species.Length;
        bool lists = isPlain && order > 1 && Array.TrueForAll(attempt.Snapshots, s => s.SlowStates is not null);
        return listings[plain.Key] = lists ? attempt : List(plain, attempt);
    }

    private RestStateChain[] ChainsOf(Attempt listing, Expr quantity, int[] drivers)
    {
        var key = (listing, string.Join(' ', drivers), quantity);
        if (chains.TryGetValue(key, out var known))
            return known;
        var found = new List<RestStateChain>();
        foreach (var snapshot in Spaced(listing.Snapshots))
        {
            if (snapshot is not { Time: > 0, SlowStates: { } table })
                continue;
            var response = new FastResponse(context.Network, drivers, quantity, snapshot.Time);
            var states = RestStatesIn(table, listing.Compiled.Partition, quantity, response);
            if (states.Where(state => state.MayPeak).Sum(state => state.Probability) > Negligible)
                found.Add(new(states, snapshot.Time));
        }
        return chains[key] = [.. found];
    }

    private bool IsFleetingSource(int species, Expr quantity) =>
        Array.Exists(quantity.Variables(), part =>
            context.Pilot.Decay(species) > context.Pilot.Decay(part)
            && Array.Exists(context.Network.Reactions, r => r.ChangeOf(part) != 0 && r.Law.Reads(species))
        );

    private RestState[] RestStatesIn(SlowStateTable table, Partition partition, Expr quantity, FastResponse response)
    {
        int[] leaders = [.. Enumerable.Range(0, partition.Axes + partition.FastCount).Select(partition.Leader)];
        int Column(string prefix, int count) => Array.IndexOf(table.Columns, prefix + partition.Names[count]);
        int[] means = [.. leaders.Select((count, k) => Column(k < partition.Axes ? "" : "mean_", count))];
        int[] variances = Array.ConvertAll(leaders[partition.Axes..], count => Column("central2_", count));
        double[] weights = LinearForm.Of(quantity, partition).Fast;
        RestState? StateOf(double[] row, double probability)
        {
            // The table has no covariances.
            double variance = weights.Select((weight, k) => weight * weight * row[variances[k]]).Sum();
            double[] counts = partition.CountsLedBy(Array.ConvertAll(means, column => row[column]));
            return response.At(counts, probability, Math.Max(0, variance));
        }
        double least = table.Rows.Length > MostRows ? 1.0 / MostRows : Negligible / table.Rows.Length;
        var rows = Thinned(table.Rows, partition.Slow.Length, least);
        var states = RestState.Merge(rows.Select(kept => StateOf(kept.Row, kept.Probability)).OfType<RestState>());
        return
        [
            .. states.OrderByDescending(state => state.Probability).Take(MostRestPoints).OrderBy(state => state.Rest),
        ];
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
