using Hme.Numerics.Direct;
using Hme.Numerics.MeanField;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>Finds a quantity's <see cref="RestState"/>s in a table of slow states, with the fast reactions linearised about each state's mean.</summary>
internal sealed class RestStateSearch
{
    /// <summary>A rate of forgetting, times the output time, that keeps conserved totals from making a matrix singular.</summary>
    private const double Forgetting = 1e-4;

    private readonly Partition partition;
    private readonly Reaction[] slowReactions;
    private readonly RateEquations fast;
    private readonly double constant;
    private readonly double[] weights;
    private readonly double time;

    /// <param name="plain">A solve of a label without observers.</param>
    /// <param name="quantity">A linear formula in the species.</param>
    /// <param name="time">The output time.</param>
    public RestStateSearch(Attempt plain, Expr quantity, double time)
    {
        var network = plain.Compiled.Plan.Network;
        partition = plain.Compiled.Partition;
        this.time = time;
        var movesLabel = network.Reactions.Index().ToLookup(r => partition.Moves[r.Index].MovesLabel, r => r.Item);
        slowReactions = [.. movesLabel[true]];
        fast = new(network.With(reactions: [.. movesLabel[false]]), time, new bool[network.Species.Length], new(default));
        double[] form = LinearMoments.Weights(quantity, network.Species.Length);
        (constant, weights) = (form[0], form[1..]);
    }

    /// <summary>States that together hold less than the <paramref name="negligible"/> probability are left out.</summary>
    public RestState[] In(SlowStateTable table, double negligible)
    {
        int[] leaders = [.. Enumerable.Range(0, partition.Axes + partition.FastCount).Select(partition.Leader)];
        int Column(string prefix, int count) => Array.IndexOf(table.Columns, prefix + partition.Names[count]);
        int[] means = [.. leaders.Select((count, k) => Column(k < partition.Axes ? "" : "mean_", count))];
        int[] variances = Array.ConvertAll(leaders[partition.Axes..], count => Column("central2_", count));
        double[] along = new double[partition.FastCount];
        for (int i = 0; i < weights.Length; i++)
            Vectors.AddScaled(along, weights[i], partition.Counts[i].Fast);
        int probability = partition.Slow.Length;
        var states = new List<RestState>();
        foreach (double[] row in table.Rows.Where(row => row[probability] > negligible / table.Rows.Length))
        {
            // The table has no covariances.
            double variance = along.Select((weight, k) => weight * weight * row[variances[k]]).Sum();
            double[] counts = partition.CountsLedBy(Array.ConvertAll(means, column => row[column]));
            if (Of(row[probability], counts[..weights.Length], variance) is { } state)
                states.Add(state);
        }
        return RestState.Merge(states);
    }

    private static double RateOf(Reaction reaction, double[] counts, double time) =>
        reaction.CanFire(counts) && reaction.Law.Evaluate(counts, time) is > 0 and var rate ? rate : 0;

    private RestState? Of(double probability, double[] counts, double variance)
    {
        var jacobian = fast.Jacobian(counts).Transposed();
        var response = Resolvent(jacobian, Forgetting / time);

        // A change in the slope moves the rest point by its product with the gain; with the delayed gain, by that times the lag.
        double[] gain = response.Times(weights);
        double[] delayed = response.Times(gain);
        double[] slope = fast.Slope(counts);
        var shifts = new List<(double Rate, double Distance)>();

        // The relaxation time is averaged over the shifts, and over the way that is still to go.
        double ahead = Vectors.Dot(gain, slope);
        double lag = ahead * Vectors.Dot(delayed, slope) / time;
        foreach (var reaction in slowReactions)
        {
            double rate = RateOf(reaction, counts, time);
            if (rate == 0)
                continue;
            double[] after = (double[])counts.Clone();
            Array.ForEach(reaction.Change, term => after[term.Species] += term.Count);
            double[] push = fast.Slope(after);
            Vectors.AddScaled(push, -1, slope);
            shifts.Add((rate, Vectors.Dot(gain, push)));
            lag += rate * shifts[^1].Distance * Vectors.Dot(delayed, push);
        }
        double relaxation = lag / ((ahead * ahead / time) + shifts.Sum(s => s.Rate * s.Distance * s.Distance));
        if (!(relaxation > 0 && relaxation < time))
            return null;
        double mean = constant + Vectors.Dot(weights, counts);
        double rest = mean + ahead;
        double noise = NoiseAt(counts, jacobian, relaxation);
        return new(
            probability,
            mean,
            variance,
            rest,
            1 / relaxation,
            2 * noise / Math.Max(1e-9, Math.Abs(mean) + Math.Abs(rest)),
            [.. shifts.Where(s => s.Distance != 0).Select(s => new RestShift(probability * s.Rate, rest + s.Distance))]
        );
    }

    /// <summary>The variance that the fast reactions keep up. It is exact for one rate of relaxation, and too small for several.</summary>
    private double NoiseAt(double[] counts, SmallMatrix jacobian, double relaxation)
    {
        double[] felt = Resolvent(jacobian, 1 / relaxation).Times(weights);
        double noise = 0;
        foreach (var reaction in fast.Network.Reactions)
            noise += RateOf(reaction, counts, time) * Math.Pow(reaction.Change.Sum(t => t.Count * felt[t.Species]), 2);
        return 2 * noise / relaxation;
    }

    private static SmallMatrix Resolvent(SmallMatrix matrix, double shift) =>
        matrix.Times(-1).AddIdentity(shift).Solve(new SmallMatrix(matrix.Size).AddIdentity(1));
}
