using Hme.Numerics.Model;

namespace Hme.Numerics;

/// <summary>A stochastic reaction network in molecule counts, with every constant, rule and function resolved.</summary>
public sealed partial class ReactionNetwork
{
    internal ReactionNetwork(
        string name,
        Species[] species,
        Reaction[] reactions,
        Parameter[]? parameters = null,
        DerivedSpecies[]? derived = null,
        ModelEvent[]? events = null,
        string[]? notices = null
    )
    {
        Name = name;
        Species = species;
        Reactions = reactions;
        Parameters = parameters ?? [];
        Derived = derived ?? [];
        Events = events ?? [];
        Notices = notices ?? [];
    }

    /// <summary>The model's name.</summary>
    public string Name { get; }

    /// <summary>The species that can be reported, those defined by assignment rules last.</summary>
    public IReadOnlyList<string> SpeciesNames =>
        [.. Array.ConvertAll(Species, s => s.Name), .. Array.ConvertAll(Derived, d => d.Name)];

    /// <summary>The reactions, a split reversible one counting twice.</summary>
    public IReadOnlyList<string> ReactionNames => Array.ConvertAll(Reactions, r => r.Name);

    /// <summary>Every assumption made while reading the model.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>
    /// Variables 0 to n−1 of every formula. A boundary species that no event sets is folded into the formulas as a
    /// number, and is listed here so that it can be reported.
    /// </summary>
    internal Species[] Species { get; }

    /// <summary>The variables that follow the species.</summary>
    internal Parameter[] Parameters { get; }

    internal Reaction[] Reactions { get; }

    internal DerivedSpecies[] Derived { get; }

    internal ModelEvent[] Events { get; }

    internal int VariableCount => Species.Length + Parameters.Length;

    internal string VariableName(int index) =>
        index < Species.Length ? Species[index].Name : Parameters[index - Species.Length].Name;

    /// <summary>The species' index, or −1.</summary>
    internal int IndexOf(string species) => Array.FindIndex(Species, s => s.Name == species);

    /// <summary>A network that differs in the parts given.</summary>
    internal ReactionNetwork With(
        Species[]? species = null,
        Reaction[]? reactions = null,
        ModelEvent[]? events = null
    ) => new(Name, species ?? Species, reactions ?? Reactions, Parameters, Derived, events ?? Events, [.. Notices]);

    internal double[] InitialState()
    {
        var state = new double[VariableCount];
        for (int i = 0; i < state.Length; i++)
            state[i] = i < Species.Length ? Species[i].Initial : Parameters[i - Species.Length].Initial;
        return state;
    }
}
