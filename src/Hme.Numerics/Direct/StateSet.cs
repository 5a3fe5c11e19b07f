using System.Runtime.CompilerServices;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// The finite set of states on which the exact equation is solved (Munsky and Khammash 2006), with the jumps out of each.
/// It only grows, so a state keeps its index. A jump's target that is not in the set is a candidate for it.
/// </summary>
internal sealed class StateSet
{
    /// <summary>The work of adding a state, for each reaction.</summary>
    private const double WorkPerJump = 45;

    private readonly StateTable seen;
    private readonly List<int> members = [];

    /// <summary>For each state seen, its index in the set, or −1 for a candidate.</summary>
    private readonly List<int> indices = [];

    private readonly List<int> sources = [];
    private readonly List<int> targets = [];
    private readonly List<int> reactions = [];

    /// <summary>The chance of each jump's outcome, where events draw; empty for a network without events.</summary>
    private readonly List<double> chances = [];

    private readonly double[] from;
    private readonly double[] to;
    private ChainStructure? structure;

    public StateSet(ReactionNetwork network, long maxStates, WorkMeter work)
    {
        Network = network;
        MaxStates = maxStates;
        Work = work;
        seen = new(Species);
        from = new double[Species];
        to = new double[Species];
        Propensities = new double[network.Reactions.Length];
    }

    public ReactionNetwork Network { get; }

    public long MaxStates { get; }

    public WorkMeter Work { get; }

    public int Species => Network.Species.Length;

    public int Count => members.Count;

    public int Jumps => sources.Count;

    /// <summary>The propensities in the state that was added last.</summary>
    public double[] Propensities { get; }

    /// <summary>The jumps whose events cannot be carried out, with the reason. They lead outside.</summary>
    public List<(int Jump, string Reason)> FaultyJumps { get; } = [];

    /// <summary>The arrays that describe the set as it is now.</summary>
    public ChainStructure Structure => structure?.Size == Count ? structure : structure = Describe();

    public ReadOnlySpan<double> this[int index] => seen[members[index]];

    /// <summary>The state's index, or −1.</summary>
    public int IndexOf(ReadOnlySpan<double> state) => seen.Find(state) is >= 0 and var number ? indices[number] : -1;

    public int ReactionOf(int jump) => reactions[jump];

    public double ChanceOf(int jump) => chances.Count > 0 ? chances[jump] : 1;

    /// <summary>Whether a jump leads to a state that could still be added.</summary>
    public bool LeadsToCandidate(int jump) => targets[jump] >= 0 && indices[targets[jump]] < 0;

    /// <summary>Adds a state, unless it is there already, and returns its index.</summary>
    public int Add(ReadOnlySpan<double> state, double time) => Admit(See(state), time);

    public int AddTargetOf(int jump, double time) => Admit(targets[jump], time);

    private int See(ReadOnlySpan<double> state)
    {
        int number = seen.Add(state);
        if (number == indices.Count)
            indices.Add(-1);
        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Admit(int number, double time)
    {
        if (indices[number] >= 0)
            return indices[number];
        if (Count >= MaxStates)
            throw new OverBudgetException(BudgetKind.States);
        Work.Spend((WorkPerJump + (2 * Species)) * (1 + Propensities.Length));
        indices[number] = Count;
        members.Add(number);
        int outcomesBefore = chances.Count;
        seen[number].CopyTo(from);
        for (int j = 0; j < Propensities.Length; j++)
        {
            var reaction = Network.Reactions[j];
            Propensities[j] = 0;
            if (reaction.Change.Length == 0 || !reaction.CanFire(from))
                continue;
            double value = reaction.Law.Evaluate(from, time);
            Propensities[j] = Counts.IsPropensity(value) && value > 0 ? value : 0;

            // A law that is 0 now may not be at another time, or with other values in the slots.
            if (value == 0 && !reaction.Law.ReadsTime && !reaction.Law.ReadsSlots)
                continue;
            from.CopyTo(to, 0);
            foreach (var term in reaction.Change)
                to[term.Species] += term.Count;
            if (Network.Events.Length == 0)
                AddJump(j, See(to));
            else
                AddJumpsThroughEvents(j, time);
        }

        // A solve may go on after its budget ran out, so that must not happen while a state lacks some of its jumps.
        Work.Spend(WorkPerJump * (4 + Network.Events.Length) * (chances.Count - outcomesBefore));
        return indices[number];
    }

    private void AddJump(int reaction, int target)
    {
        sources.Add(Count - 1);
        targets.Add(target);
        reactions.Add(reaction);
    }

    private void AddJumpsThroughEvents(int reaction, double time)
    {
        foreach (var outcome in EventOutcomes.After(Network, from, time, to, time))
        {
            if (outcome.Fault is not null)
                FaultyJumps.Add((Jumps, outcome.Fault));
            else if (outcome.State is not null && outcome.State.AsSpan().SequenceEqual(from))
                continue;
            AddJump(reaction, outcome.State is null ? -1 : See(outcome.State));
            chances.Add(outcome.Probability);
        }
    }

    private ChainStructure Describe()
    {
        Work.Spend((4.0 * Jumps) + (4.0 * Count * Species));
        var points = new double[Count * Species];
        for (int i = 0; i < Count; i++)
            this[i].CopyTo(points.AsSpan(i * Species));
        var inside = new int[Jumps];
        for (int e = 0; e < inside.Length; e++)
            inside[e] = targets[e] >= 0 && indices[targets[e]] >= 0 ? indices[targets[e]] : Count;
        return new(Count, Species, points, [.. sources], inside, [.. reactions], [.. chances], Work);
    }
}
