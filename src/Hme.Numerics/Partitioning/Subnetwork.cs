using Hme.Numerics.Model;

namespace Hme.Numerics.Partitioning;

/// <summary>The part of a network that some species depend on. It is a Markov process by itself, so it can be solved alone.</summary>
internal sealed class Subnetwork
{
    private readonly ReactionNetwork whole;

    /// <param name="whole">The network.</param>
    /// <param name="names">Species, rules, or reactions whose firings are counted.</param>
    public Subnetwork(ReactionNetwork whole, string[] names)
    {
        this.whole = whole;
        Names = names;
        Holds = new bool[whole.VariableCount];
        foreach (string name in names)
        {
            if (whole.IndexOf(name) is >= 0 and var species)
                Holds[species] = true;
            Include(Array.Find(whole.Derived, rule => rule.Name == name)?.Amount);
        }
        for (int before = -1; before < Size; )
        {
            before = Size;
            foreach (var reaction in Array.FindAll(whole.Reactions, Matters))
            {
                Include(reaction.Law);
                Array.ForEach(reaction.Reactants, term => Holds[term.Species] = true);
            }
            foreach (var fired in Array.FindAll(whole.Events, Matters))
            {
                // Simultaneous events interact through all that they set, so an event is kept whole.
                Array.ForEach(fired.Formulas, Include);
                Array.ForEach(fired.Assignments, assignment => Holds[assignment.Variable] = true);
            }
        }
    }

    public string[] Names { get; }

    /// <summary>For each variable of the network, whether it is in this part.</summary>
    public bool[] Holds { get; }

    public int Size => Array.FindAll(Holds, holds => holds).Length;

    /// <summary>The species of this part that can change.</summary>
    public int[] Species
    {
        get
        {
            var found = new List<int>();
            for (int i = 0; i < whole.Species.Length; i++)
            {
                if (Holds[i] && (!whole.Species[i].IsBoundary || Array.Exists(whole.Events, e => Sets(e, i))))
                    found.Add(i);
            }
            return [.. found];
        }
    }

    /// <summary>The network in which nothing else changes. Every species keeps its index.</summary>
    public ReactionNetwork Network
    {
        get
        {
            if (
                Array.TrueForAll(whole.Reactions, r => Array.TrueForAll(r.Change, term => Holds[term.Species]))
                && Array.TrueForAll(whole.Events, Matters)
            )
                return whole;
            return whole.With(
                reactions: Array.ConvertAll(Array.FindAll(whole.Reactions, Matters), reaction =>
                    reaction with
                    {
                        Change = Array.FindAll(reaction.Change, term => Holds[term.Species]),
                    }
                ),
                events: Array.FindAll(whole.Events, Matters)
            );
        }
    }

    public bool Contains(Subnetwork other)
    {
        for (int i = 0; i < Holds.Length; i++)
        {
            if (other.Holds[i] && !Holds[i])
                return false;
        }
        return true;
    }

    /// <summary>The start of this part's species alone.</summary>
    public StartDistribution Restrict(StartDistribution start) => start.Of(name => Holds[whole.IndexOf(name)]);

    private static bool Sets(ModelEvent fired, int variable) =>
        Array.Exists(fired.Assignments, assignment => assignment.Variable == variable);

    private bool Matters(Reaction reaction) =>
        Array.Exists(reaction.Change, term => Holds[term.Species]) || Array.IndexOf(Names, reaction.Name) >= 0;

    private bool Matters(ModelEvent fired) => Array.Exists(fired.Assignments, assignment => Holds[assignment.Variable]);

    private void Include(Expr? formula) => Array.ForEach(formula?.Variables() ?? [], i => Holds[i] = true);
}
