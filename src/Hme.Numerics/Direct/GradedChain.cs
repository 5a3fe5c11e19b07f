using System.Runtime.CompilerServices;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// The master equation projected onto the nodes of graded axes, as far as they can be reached from the start. Like a
/// Markov chain it keeps the sum of its weights, but some of its rates are negative.
/// </summary>
internal sealed class GradedChain
{
    private const double WorkPerJump = 25;

    private readonly ReactionNetwork network;
    private readonly WorkMeter work;

    /// <summary>Each state is one node of each axis.</summary>
    private readonly StateTable states;

    private readonly List<int> sources = [];
    private readonly List<int> targets = [];
    private readonly List<double> rates = [];

    /// <summary>The jumps that leave the axes, with the edge that each crosses.</summary>
    private readonly List<(int Source, int Edge, double Rate)> exits = [];

    private readonly bool isClosed;

    /// <summary>For each axis, each state's node.</summary>
    private readonly int[][] nodes;

    private readonly double[] target;
    private readonly double[] start;

    /// <param name="network">The model.</param>
    /// <param name="axes">One for each species.</param>
    /// <param name="from">The start.</param>
    /// <param name="isClosed">Whether jumps that would leave the axes are left out, so that no loss adds up over time.</param>
    /// <param name="work">The budget.</param>
    /// <exception cref="OverBudgetException">It is too large, or a law gives no propensity at a node.</exception>
    public GradedChain(
        ReactionNetwork network,
        GradedAxis[] axes,
        StartDistribution from,
        bool isClosed,
        WorkMeter work
    )
    {
        this.isClosed = isClosed;
        this.network = network;
        this.work = work;
        Axes = axes;
        states = new(axes.Length);
        target = new double[axes.Length];
        int[] startStates = [.. from.States.Select((_, row) => StateOf(from.CountsIn(row, network)))];
        AddJumps();
        start = new double[Size + 1];
        for (int k = 0; k < startStates.Length; k++)
            start[startStates[k]] += from.Probabilities[k];
        Matrix = new(
            new(Size, [.. sources], [.. targets.Select(state => state < 0 ? Size : state)], new int[sources.Count]),
            [.. rates]
        );
        nodes = Array.ConvertAll(axes, _ => new int[Size]);
        for (int i = 0; i < Size; i++)
        {
            for (int axis = 0; axis < axes.Length; axis++)
                nodes[axis][i] = (int)states[i][axis];
        }
        Order = Dissect();
    }

    public GradedAxis[] Axes { get; }

    public int Size => states.Count;

    public RateMatrix Matrix { get; }

    public NestedDissection Order { get; }

    /// <summary>Shows <paramref name="reached"/> the weights at each time. The last of them is what has left the axes.</summary>
    public Propagation Solve(double[] times, double tolerance, Action<int, double[]> reached) =>
        new RationalExponential(new(Matrix, []), Order, work) { NeedsFactors = true }.Run(
            start,
            times,
            tolerance,
            reached
        );

    public Distribution Marginal(int species, double[] weights)
    {
        work.Spend(Size + (10.0 * (Axes[species].High - Axes[species].Low)));
        double[] sums = StateSummaries.SumByPlace(weights.AsSpan(0, Size), nodes[species], Axes[species].Nodes.Count);
        return Axes[species].ToDistribution(network.Species[species].Name, sums);
    }

    /// <summary>About what crosses each edge, or would: the lower edge of each axis, then its upper one.</summary>
    public double[] Losses(double[] occupation)
    {
        var losses = new double[2 * Axes.Length];
        foreach (var (source, edge, rate) in exits)
            losses[edge] += Math.Abs(occupation[source] * rate);
        return losses;
    }

    private int StateOf(long[] counts)
    {
        for (int i = 0; i < Axes.Length; i++)
            target[i] = Axes[i].NodeOf(counts[i]);
        return states.Add(target);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddJumps()
    {
        var counts = new double[Axes.Length];
        var drift = new double[Axes.Length];
        var moves = Array.ConvertAll(network.Reactions, r =>
            Array.ConvertAll(r.Change, term => Axes[term.Species].Moves(term.Count))
        );
        for (int state = 0; state < Size; state++)
        {
            int before = rates.Count;
            states[state].CopyTo(target);
            Array.Clear(drift);
            for (int i = 0; i < counts.Length; i++)
                counts[i] = Axes[i].Nodes[(int)target[i]];
            for (int j = 0; j < moves.Length; j++)
            {
                var reaction = network.Reactions[j];
                double rate = reaction.Law.Evaluate(counts, 0);
                if (rate == 0 || reaction.Change.Length == 0)
                    continue;

                // The exact equation reports such laws.
                if (!reaction.CanFire(counts) ? rate > 0 : !Counts.IsPropensity(rate))
                    throw new OverBudgetException(BudgetKind.Precision);
                if (rate < 0)
                    continue;
                Spread(state, reaction.Change, moves[j], 0, rate);
                foreach (var term in reaction.Change)
                    drift[term.Species] += rate * term.Count;
            }
            AddOutflow(state, drift);
            work.Spend(WorkPerJump * (moves.Length + rates.Count - before));
        }
    }

    /// <summary>Shares a rate among the targets of the changes from <paramref name="term"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(int source, Term[] change, NodeMove[][] moves, int term, double rate)
    {
        if (term == change.Length)
        {
            if (states.Add(target) is var reached && reached != source)
                AddJump(source, reached, rate);
            return;
        }
        int axis = change[term].Species;
        int node = (int)target[axis];
        var move = moves[term][node];
        if (move.Outside != 0)
            AddExit(source, axis, change[term].Count > 0, rate * move.Outside);
        for (int k = 0; k < move.Targets.Length; k++)
        {
            target[axis] = move.Targets[k];
            Spread(source, change, moves, term + 1, rate * move.Shares[k]);
        }
        target[axis] = node;
    }

    /// <summary>At the end of a graded axis, probability leaves only as fast as it drifts outwards.</summary>
    private void AddOutflow(int state, double[] drift)
    {
        for (int i = 0; i < Axes.Length; i++)
        {
            int end = drift[i] > 0 ? Axes[i].Nodes.Count - 1 : 0;
            if (Axes[i].IsGraded && drift[i] != 0 && target[i] == end)
                AddExit(state, i, drift[i] > 0, Math.Abs(drift[i]) / Axes[i].Widths[end]);
        }
    }

    private void AddExit(int source, int axis, bool isUpwards, double rate)
    {
        exits.Add((source, (2 * axis) + (isUpwards ? 1 : 0), rate));
        if (!isClosed)
            AddJump(source, -1, rate);
    }

    private void AddJump(int source, int reached, double rate)
    {
        sources.Add(source);
        targets.Add(reached);
        rates.Add(rate);
    }

    /// <summary>A bin's nodes share one point, so that planes fall between bins, where few jumps cross.</summary>
    private NestedDissection Dissect()
    {
        work.Spend(NestedDissection.WorkPerState * Size);
        var points = new double[Size * Axes.Length];
        for (int i = 0, k = 0; i < Size; i++)
        {
            for (int axis = 0; axis < Axes.Length; axis++)
                points[k++] = Axes[axis].Bins[nodes[axis][i]];
        }
        return new(Matrix.Pattern, points, Axes.Length, facesAreThin: true);
    }
}
