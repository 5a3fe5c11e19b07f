using Hme.Numerics.Direct;
using Hme.Numerics.Model;

namespace Hme.Numerics.Fitting;

/// <summary>Sums the probabilities of states, and their derivatives, by the values of the quantities that a cell shows.</summary>
/// <param name="states">The state set, which may grow.</param>
/// <param name="quantities">All observed quantities.</param>
/// <param name="shown">The places of those that this projection keeps.</param>
/// <param name="time">When a rule that reads the clock is read.</param>
internal sealed class Projection(StateSet states, Expr[] quantities, int[] shown, double time)
{
    private readonly StateTable values = new(shown.Length);
    private readonly List<int> placeOfState = [];
    private readonly double[] key = new double[shown.Length];
    private double[] sums = [];
    private int blocks;

    public StateVector? Vector { get; private set; }

    public void Sum(StateVector vector)
    {
        for (int i = placeOfState.Count; i < vector.Size; i++)
        {
            for (int k = 0; k < key.Length; k++)
            {
                // A value that is no count matches no cell.
                double value = quantities[shown[k]].Evaluate(states[i], time);
                key[k] = Counts.IsWhole(value) ? Math.Round(value) : -1;
            }
            placeOfState.Add(values.Add(key));
        }
        Vector = vector;
        blocks = vector.Blocks;
        sums = new double[values.Count * blocks];
        for (int block = 0; block < blocks; block++)
        {
            var own = vector[block];
            for (int i = 0; i < own.Length; i++)
                sums[(placeOfState[i] * blocks) + block] += own[i];
        }
    }

    /// <summary>Writes the probability of seeing these counts, then its derivatives.</summary>
    public void Read(long[] counts, Capture capture, Span<double> result)
    {
        result.Clear();
        if (capture.Chance == 1)
        {
            for (int k = 0; k < key.Length; k++)
                key[k] = counts[shown[k]];
            if (values.Find(key) is >= 0 and var found)
                sums.AsSpan(found * blocks, blocks).CopyTo(result);
            return;
        }
        for (int place = 0; place < values.Count; place++)
        {
            double weight = 1;
            for (int k = 0; k < key.Length && weight > 0; k++)
                weight *= capture.Of(counts[shown[k]], (long)values[place][k]);
            for (int block = 0; block < blocks && weight > 0; block++)
                result[block] += weight * sums[(place * blocks) + block];
        }
    }

    /// <summary>Writes the expectation of a function of the first quantity, then its derivatives.</summary>
    public void ReadExpectation(Func<double, double> function, Span<double> result)
    {
        result.Clear();
        for (int place = 0; place < values.Count; place++)
        {
            double value = function(values[place][0]);
            for (int block = 0; block < blocks; block++)
                result[block] += value * sums[(place * blocks) + block];
        }
    }
}
