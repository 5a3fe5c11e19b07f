using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>The caller's <see cref="LoadOptions"/>, checked and matched to a model's symbols.</summary>
internal sealed class Overrides
{
    private readonly ModelDescription model;
    private readonly HashSet<Symbol> boundary = [];
    private readonly HashSet<ReactionDescription> reversible = [];
    private readonly HashSet<string> reacted;

    public Overrides(ModelDescription model, LoadOptions options, List<string> notices)
    {
        this.model = model;
        Names = new(model.DisplayNames);
        reacted = ReactedSpecies.Of(model);
        SystemSize = options.SystemSize;
        AsCounts = options.AsCounts;
        IsScaled = options.GivenSystemSize is not null || options.Volume is not null;
        if (options.Volume is not (null or (> 0 and < double.PositiveInfinity)))
            throw new ModelException(
                $"--volume is {Wording.Number(options.Volume.Value)}. Give a positive number of litres."
            );
        if (options.Volume is not null && (AsCounts || options.GivenSystemSize is not null))
            throw new ModelException(
                $"--volume and {(AsCounts ? "--as-counts" : "--system-size")} both say what an amount is. Keep one."
            );
        foreach (string name in options.Reversible ?? [])
            MarkReversible(name);
        if (!(SystemSize > 0) || !double.IsFinite(SystemSize))
            throw new ModelException(
                $"--system-size is {Wording.Number(SystemSize)}. Give a positive number of molecules per unit of amount."
            );
        foreach (string name in options.Boundary ?? [])
        {
            if (Named(name, SymbolKind.Species) is not { Kind: SymbolKind.Species } species)
                throw new ModelException(
                    $"--boundary names {Wording.Quote(name)}, which is not a species of the model.{model.Suggest(name, SymbolKind.Species)}"
                );
            boundary.Add(species);
        }
        // A reaction built in code marks its boundary species only in its equation.
        foreach (var reaction in model.Reactions)
        {
            reaction.Reactants.ForEach(MarkBoundary);
            reaction.Products.ForEach(MarkBoundary);
        }
        if (options.Values is not null)
            SetAll(options.Values, notices);
        foreach (string name in options.Free ?? [])
        {
            if (!Slots.TryAdd(Settable("The list of parameters", name, []), Slots.Count))
                throw new ModelException($"The list of parameters names {Wording.Quote(name)} twice. Keep one.");
        }
    }

    public DisplayNames Names { get; }

    public double SystemSize { get; set; }

    /// <summary>Whether an option gave the system size.</summary>
    public bool IsScaled { get; }

    public bool AsCounts { get; }

    public bool Rounds => IsScaled || AsCounts;

    /// <summary>For a species, the value is a number of molecules.</summary>
    public Dictionary<Symbol, Expr> Values { get; } = [];

    /// <summary>The free parameters, each with its slot.</summary>
    public Dictionary<Symbol, int> Slots { get; } = [];

    /// <summary>Names that Antimony's formulas read and only an option defines.</summary>
    public Dictionary<string, Symbol> Undeclared { get; } = [];

    /// <summary>Both sets of values, the later one holding where two spellings name one thing.</summary>
    public static Dictionary<string, double> Merge(
        ModelDescription model,
        IReadOnlyDictionary<string, double>? earlier,
        IReadOnlyDictionary<string, double> later
    )
    {
        var merged = new Dictionary<string, double>(later);
        if (earlier is null)
            return merged;
        var replacing = new Overrides(model, new LoadOptions { Values = later }, []);
        foreach (var (name, value) in earlier)
        {
            if (!replacing.Values.ContainsKey(replacing.Find("--set", name, [])))
                merged[name] = value;
        }
        return merged;
    }

    public bool IsBoundary(Symbol species) => species.IsBoundary || boundary.Contains(species);

    public bool IsReacted(Symbol species) => reacted.Contains(species.Name) && !IsBoundary(species);

    public bool IsReversible(ReactionDescription reaction) => reaction.Reversible || reversible.Contains(reaction);

    /// <summary>Makes a boundary species of one that no reaction changes.</summary>
    public void Hold(Symbol species) => boundary.Add(species);

    /// <summary>The symbol with this identifier, or else with this display name.</summary>
    private Symbol? Named(string name, SymbolKind? kind = null) =>
        model.Find(name)
        ?? model.Find(
            Names.Find(
                name,
                model
                    .Symbols.FindAll(s => kind is null ? s.Kind != SymbolKind.Reaction : s.Kind == kind)
                    .ConvertAll(s => s.Name)
            )
        );

    private void MarkReversible(string name)
    {
        if (Named(name, SymbolKind.Reaction)?.Reaction is { } reaction)
            reversible.Add(reaction);
        else if (name == "all")
            reversible.UnionWith(model.Reactions);
        else
            throw new ModelException(
                $"--reversible names {Wording.Quote(name)}, which is not a reaction of the model.{model.Suggest(name, SymbolKind.Reaction)}"
            );
    }

    private void MarkBoundary(Participant participant)
    {
        if (participant.MarkedBoundary && model.Find(participant.Species) is { } species)
            boundary.Add(species);
    }

    private void SetAll(IReadOnlyDictionary<string, double> values, List<string> notices)
    {
        foreach (var (name, value) in values)
        {
            var symbol = Settable("--set", name, notices);
            if (!double.IsFinite(value))
                throw new ModelException(
                    $"--set gives {Wording.Quote(name)} the value {Wording.Number(value)}. Give a finite number."
                );
            if (symbol.Kind == SymbolKind.Species && (value < 0 || WholeNumbers.Snap(value) is null))
                throw new ModelException(
                    $"--set gives species {Wording.Quote(name)} {Wording.Number(value)} molecules. Give a whole number that is not negative; --system-size does not scale it."
                );
            if (!Values.TryAdd(symbol, value))
                throw new ModelException($"--set names {Wording.Quote(name)} twice, in two spellings. Keep one.");
        }
    }

    private Symbol Settable(string option, string name, List<string> notices)
    {
        var symbol = Find(option, name, notices);
        if (symbol.Kind == SymbolKind.Reaction)
            throw new ModelException(
                $"{option} names the reaction {Wording.Quote(name)}. Set a parameter of its law instead."
            );
        if (symbol.Rule is { } rule)
            throw Wording.At(
                rule.Line,
                $"{option} names {Wording.Quote(name)}, which an assignment rule defines at all times. Set what the rule reads instead."
            );
        return symbol;
    }

    // A local parameter answers to reaction.name, to Antimony's reaction_name, and to its own name where that is unambiguous.
    private Symbol Find(string option, string name, List<string> notices)
    {
        var global = model.Find(name) ?? Undeclared.GetValueOrDefault(name);
        var namesakes = new List<string>();
        var qualified = new List<string>();
        Symbol? local = null;
        foreach (var reaction in model.Reactions)
        {
            foreach (var candidate in (reaction.Locals ?? []).Values)
            {
                qualified.Add($"{reaction.Name}.{candidate.Name}");
                if (global is null && (name == qualified[^1] || name == $"{reaction.Name}_{candidate.Name}"))
                    return candidate;
                if (candidate.Name == name)
                {
                    namesakes.Add(qualified[^1]);
                    local = candidate;
                }
            }
        }
        if (global is not null && namesakes.Count > 0)
            notices.Add($"{option} changes the global {Wording.Quote(name)}, not the local {Wording.List(namesakes)}.");
        if (global is null && namesakes.Count > 1)
            throw new ModelException(
                $"{option} names {Wording.Quote(name)}, which several reactions have as a local parameter. Choose among {Wording.List(namesakes)}."
            );
        if (global is null && model.NamesInFormulas.Contains(name) && Builtins.Constant(name) is null)
            return Undeclared[name] = new Symbol(name, SymbolKind.Parameter, 0);
        return global
            ?? local
            ?? Named(name)
            ?? throw new ModelException(
                $"{option} names {Wording.Quote(name)}, which is not in the model.{Suggest(name, qualified)}"
            );
    }

    private string Suggest(string name, List<string> qualified) =>
        NearMatches.Suggest(
            name,
            model
                .Symbols.Select(s => s.Name)
                .Concat(qualified)
                .Concat(qualified.Select(q => q[(q.LastIndexOf('.') + 1)..]))
                .Distinct()
        );
}
