using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>The probabilities of the first <paramref name="Size"/> states of a set, laid out as <see cref="Generator"/> says.</summary>
internal sealed record StateVector(double[] Values, int Size)
{
    /// <summary>The Poisson tails of a start are cut off at this probability.</summary>
    private const double PoissonTail = 1e-14;

    public int Blocks => Values.Length / (Size + 1);

    public double Lost => Math.Abs(Values[Size]);

    /// <summary>A block without its last number.</summary>
    public Span<double> this[int block] => Values.AsSpan(block * (Size + 1), Size);

    /// <summary>Adds the states of a start distribution to the set. No event has fired yet.</summary>
    public static StateVector Start(StateSet states, StartDistribution start, int blocks)
    {
        var network = states.Network;
        var entries = new List<(int Index, double Probability)>();
        double[] state = network.InitialState();
        void Spread(int poisson, double probability)
        {
            if (poisson == start.PoissonSpecies.Length)
            {
                entries.Add((states.Add(state, 0), probability));
                return;
            }
            double mean = start.PoissonMeans[poisson];
            double reach = mean == 0 ? 0 : (9 * Math.Sqrt(mean)) + 20;
            if (mean + reach > int.MaxValue)
                throw new OverBudgetException(BudgetKind.States);
            for (int count = (int)Math.Max(0, mean - reach); count <= mean + reach; count++)
            {
                double share = mean == 0 ? 1 : MathNet.Numerics.Distributions.Poisson.PMF(mean, count);
                state[network.IndexOf(start.PoissonSpecies[poisson])] = count;
                if (probability * share > PoissonTail)
                    Spread(poisson + 1, probability * share);
            }
        }
        for (int row = 0; row < start.States.Length; row++)
        {
            state = Array.ConvertAll(start.CountsIn(row, network), count => (double)count);
            Spread(0, start.Probabilities[row]);
        }
        var vector = new StateVector(new double[blocks * (states.Count + 1)], states.Count);
        foreach (var (index, probability) in entries)
            vector.Values[index] += probability;
        if (start.PoissonSpecies.Length > 0)
            vector.Values[vector.Size] = Math.Max(0, 1 - Vectors.Sum(vector[0]));
        return vector;
    }

    public StateVector WithoutDerivatives() => Blocks == 1 ? this : new(Values[..(Size + 1)], Size);

    /// <summary>The same probabilities on a set that has grown.</summary>
    public StateVector Widened(int size)
    {
        if (size == Size)
            return this;
        var wider = new StateVector(new double[Blocks * (size + 1)], size);
        for (int block = 0; block < Blocks; block++)
        {
            this[block].CopyTo(wider[block]);
            wider.Values[(block * (size + 1)) + size] = Values[(block * (Size + 1)) + Size];
        }
        return wider;
    }

    /// <summary>Fires the events that the time triggers, and adds the states that they lead to.</summary>
    /// <param name="states">The state set.</param>
    /// <param name="timeBefore">The last time with the triggers' old values; null at the start.</param>
    /// <param name="time">The time of the events.</param>
    /// <param name="negligible">A state with less probability is dropped and counted as lost, so that the set stays small.</param>
    public StateVector AfterEvents(StateSet states, double? timeBefore, double time, double negligible)
    {
        if (states.Network.Events.Length == 0)
            return this;
        var vector = this;
        foreach (var stage in EventOutcomes.Stages(states.Network, timeBefore, time))
            vector = vector.AfterStage(states, stage, timeBefore, time, negligible);
        return vector;
    }

    private StateVector AfterStage(
        StateSet states,
        ReactionNetwork stage,
        double? timeBefore,
        double time,
        double negligible
    )
    {
        // The blocks of each state lie together, those of the lost probability first, so that the set can grow.
        var sums = new List<double>();
        void Move(int from, int to, double probability)
        {
            while (sums.Count < Blocks * (to + 2))
                sums.Add(0);
            for (int block = 0; block < Blocks; block++)
                sums[(Blocks * (to + 1)) + block] += probability * Values[(block * (Size + 1)) + from];
        }
        for (int i = 0; i < Size; i++)
        {
            double weight = Math.Abs(Values[i]);
            if (weight <= negligible)
            {
                Move(i, -1, 1);
                continue;
            }
            double[] state = states[i].ToArray();
            double least = Math.Max(EventBranches.Negligible, negligible / weight);
            foreach (var outcome in EventOutcomes.After(stage, state, timeBefore, state, time, least))
            {
                states.Work.Spend(100 * (2 + stage.Events.Length));
                if (outcome.Fault is not null && Values[i] * outcome.Probability > 1e-9)
                    throw new ModelException(outcome.Fault);
                bool isKept = outcome.State is not null && weight * outcome.Probability > negligible;
                Move(i, isKept ? states.Add(outcome.State, time) : -1, outcome.Probability);
            }
        }
        Move(Size, -1, 1);
        var after = new StateVector(new double[Blocks * (states.Count + 1)], states.Count);
        for (int k = 0; k < sums.Count; k++)
            after.Values[(k % Blocks * (after.Size + 1)) + (k < Blocks ? after.Size : (k / Blocks) - 1)] = sums[k];
        return after;
    }
}
