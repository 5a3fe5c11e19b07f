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
        [
            .. Array.ConvertAll(Species, s => s.Name),
            .. Array.ConvertAll(Array.FindAll(Derived, d => !d.IsObservable), d => d.Name),
        ];

    /// <summary>The parameters that rules define, such as a total of several species. Each is reported when it is named.</summary>
    public IReadOnlyList<string> ObservableNames =>
        Array.ConvertAll(Array.FindAll(Derived, d => d.IsObservable), d => d.Name);

    /// <summary>The reactions, a split reversible one counting twice.</summary>
    public IReadOnlyList<string> ReactionNames => Array.ConvertAll(Reactions, r => r.Name);

    /// <summary>Every assumption made while reading the model.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>The names that the file gives for people to read, by identifier. Options accept either.</summary>
    public IReadOnlyDictionary<string, string> DisplayNames => Names.ById;

    internal DisplayNames Names { get; init; } = Model.DisplayNames.None;

    /// <summary>What reading changed so much that every result repeats it.</summary>
    internal string[] Warnings { get; init; } = [];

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

    /// <summary>Whether an event draws at random. The exact equation and paths follow that; the moment equations do not.</summary>
    internal bool Draws => Array.Exists(Events, e => e.Draws);

    internal bool ReadsTime =>
        Array.Exists(Reactions, r => r.Law.ReadsTime)
        || Array.Exists(Events, e => Array.Exists(e.Formulas, formula => formula.ReadsTime));

    internal bool HasRateRules => Array.Exists(Parameters, p => p.Rate is not null);

    internal int VariableCount => Species.Length + Parameters.Length;

    internal string VariableName(int index) =>
        index < Species.Length ? Species[index].Name : Parameters[index - Species.Length].Name;

    /// <summary>The species' index, or −1.</summary>
    internal int IndexOf(string species) => Array.FindIndex(Species, s => s.Name == species);

    /// <summary>A network that differs in the parts given.</summary>
    internal ReactionNetwork With(
        Species[]? species = null,
        Reaction[]? reactions = null,
        ModelEvent[]? events = null,
        Parameter[]? parameters = null,
        DerivedSpecies[]? derived = null
    ) =>
        new(
            Name,
            species ?? Species,
            reactions ?? Reactions,
            parameters ?? Parameters,
            derived ?? Derived,
            events ?? Events,
            [.. Notices]
        )
        {
            Names = Names,
            Warnings = Warnings,
        };

    /// <summary>Replaces each variable in every formula.</summary>
    internal ReactionNetwork Substitute(Func<int, Expr> meaning) =>
        With(
            reactions: Array.ConvertAll(Reactions, r => r with { Law = r.Law.Substitute(meaning) }),
            events: Array.ConvertAll(Events, e => e.Substitute(meaning)),
            parameters: Array.ConvertAll(Parameters, p => p with { Rate = p.Rate?.Substitute(meaning) }),
            derived: Array.ConvertAll(Derived, d => d with { Amount = d.Amount.Substitute(meaning) })
        );

    /// <summary>The network with further species, for which the parameters move up.</summary>
    internal ReactionNetwork AddSpecies(Species[] added) =>
        Substitute(i => Expr.Variable(i < Species.Length ? i : i + added.Length)).With(species: [.. Species, .. added]);

    internal double[] InitialState()
    {
        var state = new double[VariableCount];
        for (int i = 0; i < state.Length; i++)
            state[i] = i < Species.Length ? Species[i].Initial : Parameters[i - Species.Length].Initial;
        return state;
    }
}
