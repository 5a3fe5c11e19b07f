using Hme.Numerics.Direct;
using Hme.Numerics.MeanField;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>How a quantity relaxes between the jumps of some species, with the other reactions linearised about a state.</summary>
internal sealed class FastResponse
{
    /// <summary>A rate of forgetting, times the output time, that keeps conserved totals from making a matrix singular.</summary>
    private const double Forgetting = 1e-4;

    private readonly Reaction[] jumps;
    private readonly RateEquations fast;
    private readonly double constant;
    private readonly double[] weights;
    private readonly double time;

    /// <param name="network">The model.</param>
    /// <param name="drivers">The species that jump.</param>
    /// <param name="quantity">A linear formula in the species.</param>
    /// <param name="time">The output time.</param>
    public FastResponse(ReactionNetwork network, int[] drivers, Expr quantity, double time)
    {
        this.time = time;
        jumps = Array.FindAll(network.Reactions, r => Array.Exists(r.Change, term => drivers.Contains(term.Species)));
        var others = network.With(reactions: Array.FindAll(network.Reactions, r => !jumps.Contains(r)));
        fast = new(others, time, new bool[network.Species.Length], new(default));
        double[] form = LinearMoments.Weights(quantity, network.Species.Length);
        (constant, weights) = (form[0], form[1..]);
    }

    /// <summary>Null if the quantity has had no time to relax.</summary>
    /// <param name="state">The mean counts, species first.</param>
    /// <param name="probability">Of that state.</param>
    /// <param name="variance">The quantity's variance in it.</param>
    public RestState? At(double[] state, double probability = 1, double variance = 0)
    {
        double[] counts = state[..weights.Length];
        var jacobian = fast.Jacobian(counts).Transposed();
        var response = Resolvent(jacobian, Forgetting / time);

        // A change in the slope moves the rest point by its product with the gain; with the delayed gain, by that times the lag.
        double[] gain = response.Times(weights);
        double[] delayed = response.Times(gain);
        double[] slope = fast.Slope(counts);
        double mean = constant + Vectors.Dot(weights, counts);
        double ahead = Vectors.Dot(gain, slope);

        // The lag is averaged over the way that is still to go, and over the shifts.
        double lags = ahead * Vectors.Dot(delayed, slope) / time;
        double squares = ahead * ahead / time;
        var shifts = new List<RestShift>();
        foreach (var jump in jumps)
        {
            double[] after = (double[])counts.Clone();
            Array.ForEach(jump.Change, term => after[term.Species] += term.Count);
            double[] push = fast.Slope(after);
            Vectors.AddScaled(push, -1, slope);
            var (rate, distance) = (jump.RateAt(counts, time), Vectors.Dot(gain, push));
            if (rate * distance == 0)
                continue;
            shifts.Add(new(probability * rate, mean + ahead + distance));
            lags += rate * distance * Vectors.Dot(delayed, push);
            squares += rate * distance * distance;
        }
        double relaxation = lags / squares;
        if (!(relaxation > 0 && relaxation < time))
            return null;
        double size = Math.Max(1e-9, (Math.Abs(mean) + Math.Abs(mean + ahead)) / 2);
        double fano = NoiseAt(counts, jacobian, relaxation) / size;
        return new(probability, mean, variance, mean + ahead, 1 / relaxation, fano, [.. shifts]);
    }

    private static SmallMatrix Resolvent(SmallMatrix matrix, double shift) =>
        matrix.Times(-1).AddIdentity(shift).Solve(new SmallMatrix(matrix.Size).AddIdentity(1));

    /// <summary>The variance that the other reactions keep up. It is exact for one rate of relaxation, and too small for several.</summary>
    private double NoiseAt(double[] counts, SmallMatrix jacobian, double relaxation)
    {
        double[] felt = Resolvent(jacobian, 1 / relaxation).Times(weights);
        double noise = 0;
        foreach (var reaction in fast.Network.Reactions)
            noise += reaction.RateAt(counts, time) * Math.Pow(reaction.Change.Sum(t => t.Count * felt[t.Species]), 2);
        return 2 * noise / relaxation;
    }
}
