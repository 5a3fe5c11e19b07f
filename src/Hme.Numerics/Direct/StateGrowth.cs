using System.Runtime.CompilerServices;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// Adds states where probability leaves the set, likeliest first. Beyond the first step the loss is extrapolated as in a
/// birth and death process: each jump multiplies it by its rate over the rate at which its changes are undone. The guess
/// decides only what is added; the next solve measures what is lost.
/// </summary>
internal sealed class StateGrowth
{
    /// <summary>The size that an empty set grows to at once.</summary>
    private const int FirstStates = 128;

    /// <summary>Up to this size a solve costs so little that the set may quadruple.</summary>
    private const int SmallSet = 4000;

    /// <summary>The guess falls short of the true loss, the more so the farther it reaches. So it aims at these shares of the goal.</summary>
    private const double NearMargin = 0.05;

    private const double FarMargin = 0.004;

    private const double FarMiss = 100;

    private readonly StateSet states;

    /// <summary>For each reaction and each count that it changes, how much of that change each reaction undoes.</summary>
    private readonly double[][][] undoing;

    public StateGrowth(StateSet states)
    {
        this.states = states;
        var reactions = states.Network.Reactions;
        double[] Undoing(Term term) =>
            Array.ConvertAll(reactions, other => Math.Max(0, -other.ChangeOf(term.Species) / (double)term.Count));
        undoing = Array.ConvertAll(reactions, reaction => Array.ConvertAll(reaction.Change, Undoing));
    }

    /// <summary>Returns whether any state was added.</summary>
    /// <param name="matrix">The generator of the set as it is.</param>
    /// <param name="weight">What a unit of rate out of each state costs in probability.</param>
    /// <param name="allowed">The loss that may remain.</param>
    /// <param name="time">When the laws are read.</param>
    /// <param name="span">The time that the process has, which bounds how far a slow reaction goes.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Grow(RateMatrix matrix, double[] weight, double allowed, double time, double span)
    {
        var queue = new PriorityQueue<int, double>();
        double largest = 0;
        double total = 0;
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (matrix.Target[e] < matrix.Size || !states.LeadsToCandidate(e))
                continue;
            double loss = weight[matrix.Source[e]] * matrix.Rate[e];
            if (loss > 0)
                queue.Enqueue(e, -loss);
            largest = Math.Max(largest, loss);
            total += loss;
        }

        // The loss is shared among about total / largest jumps, and more once the set is larger.
        double margin = total > FarMiss * allowed ? FarMargin : NearMargin;
        double least = Math.Min(0.1 * largest, margin * allowed * largest / total);
        int before = states.Count;
        int firstNew = states.Jumps;

        // For each jump added, the number of jumps between it and the set as it was.
        var depths = new List<int>();
        long limit = Math.Max(FirstStates, (before < SmallSet || total > 0.5 ? 4L : 2L) * before);
        limit = Math.Min(limit, Math.Max(states.MaxStates, before + 1));
        while (states.Count < limit && queue.TryDequeue(out int jump, out double key) && -key >= least)
        {
            if (!states.LeadsToCandidate(jump))
                continue;
            int first = states.Jumps;
            int depth = jump < firstNew ? 1 : depths[jump - firstNew] + 1;
            states.AddTargetOf(jump, time);
            for (int e = first; e < states.Jumps; e++)
            {
                depths.Add(depth);

                // Of two equally likely states the nearer goes first.
                if (states.LeadsToCandidate(e) && key * Continuation(e, span / depth) * (1 - 1e-7) is < 0 and var next)
                    queue.Enqueue(e, next);
            }
        }
        return states.Count > before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Continuation(int jump, double span)
    {
        int reaction = states.ReactionOf(jump);

        // A jump is undone only when all its changes are, so the slowest of them counts.
        double slowest = double.PositiveInfinity;
        foreach (double[] shares in undoing[reaction])
            slowest = Math.Min(slowest, Vectors.Dot(shares, states.Propensities));
        double against = (1 / span) + slowest;
        double rate = states.Propensities[reaction];
        return states.ChanceOf(jump) * (rate > against ? 1 : rate / (against + double.Epsilon));
    }
}
