using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>A Gaussian, on those whole counts that the reactions can reach from the network's initial state.</summary>
internal static class LatticeGaussian
{
    /// <summary>States farther from the mean than this many deviations are left out. In four dimensions they hold 3e-7.</summary>
    private const double Deviations = 6;

    /// <summary>Returns null if it takes more than <paramref name="maxStates"/> states.</summary>
    public static StartDistribution? Of(ReactionNetwork network, double[] mean, SmallMatrix covariance, int maxStates)
    {
        double[] origin = network.InitialState();
        var basis = new IntegerLattice(
            network.Reactions.Select(reaction => origin.Select((_, i) => (long)reaction.ChangeOf(i)).ToArray())
        );
        int rank = basis.Rank;

        // The species at which each vector of the basis begins fix all the others.
        int[] leading = [.. Enumerable.Range(0, rank).Select(basis.Pivot)];
        var factor = Cholesky(covariance, leading);
        var standardised = new double[rank];
        var states = new List<long[]>();
        var weights = new List<double>();
        void Spread(int axis, long[] state, double squares)
        {
            if (axis == rank)
            {
                if (Array.TrueForAll(state, count => count >= 0))
                {
                    states.Add(state);
                    weights.Add(Math.Exp(-squares / 2));
                }
                return;
            }
            int species = leading[axis];
            double centre = mean[species];
            for (int earlier = 0; earlier < axis; earlier++)
                centre += factor[axis, earlier] * standardised[earlier];
            double reach = factor[axis, axis] * Math.Sqrt(Math.Max(0, (Deviations * Deviations) - squares));
            long stride = basis[axis][species];
            long steps = (long)Math.Ceiling((centre - reach - state[species]) / stride);
            for (; state[species] + (steps * stride) <= centre + reach && states.Count <= maxStates; steps++)
            {
                long[] next = [.. state.Select((count, i) => count + (steps * basis[axis][i]))];
                standardised[axis] = (next[species] - centre) / factor[axis, axis];
                Spread(axis + 1, next, squares + (standardised[axis] * standardised[axis]));
            }
        }
        Spread(0, Array.ConvertAll(origin, count => (long)count), 0);
        if (states.Count == 0 || states.Count > maxStates)
            return null;
        int[] moving =
        [
            .. Enumerable.Range(0, origin.Length).Where(i => Array.Exists(network.Reactions, r => r.ChangeOf(i) != 0)),
        ];
        double total = weights.Sum();
        return new(
            Array.ConvertAll(moving, i => network.Species[i].Name),
            [.. states.Select(state => Array.ConvertAll(moving, i => state[i]))],
            [.. weights.Select(weight => weight / total)],
            [],
            []
        );
    }

    /// <summary>The lower factor of the covariance of some species. A count without spread keeps enough to hold its nearest value.</summary>
    private static SmallMatrix Cholesky(SmallMatrix covariance, int[] species)
    {
        const double LeastVariance = 0.01;
        var factor = new SmallMatrix(species.Length);
        for (int i = 0; i < species.Length; i++)
        {
            for (int k = 0; k <= i; k++)
            {
                double sum = covariance[species[i], species[k]];
                for (int m = 0; m < k; m++)
                    sum -= factor[i, m] * factor[k, m];
                factor[i, k] = i == k ? Math.Sqrt(Math.Max(LeastVariance, sum)) : sum / factor[k, k];
            }
        }
        return factor;
    }
}
