namespace Hme.Numerics.Reading;

/// <summary>A model as its file states it, in the terms of SBML. Every reader makes one, and <see cref="Lowering"/> takes it.</summary>
internal sealed class ModelDescription
{
    private readonly Dictionary<string, Symbol> byName = [];

    public string? Name { get; set; }

    /// <summary>Whether pi, time and the like are written as plain names, as in infix formulas.</summary>
    public bool HasNamedConstants { get; init; }

    public List<Symbol> Symbols { get; } = [];

    public List<ReactionDescription> Reactions { get; } = [];

    public List<EventDescription> Events { get; } = [];

    public Dictionary<string, FunctionDescription> Functions { get; init; } = [];

    /// <summary>In Antimony a name in a formula is a parameter without being declared, so --set can give it its value.</summary>
    public HashSet<string> NamesInFormulas { get; init; } = [];

    public List<string> Notices { get; init; } = [];

    /// <summary>The notices that many names may share.</summary>
    public NoticeKinds Assumptions { get; } = new();

    /// <summary>The names for people to read, by identifier.</summary>
    public Dictionary<string, string> DisplayNames { get; } = [];

    /// <summary>Declared units of amount other than items.</summary>
    public List<string> AmountUnits { get; } = [];

    public Symbol? Find(string name) => byName.TryGetValue(name, out var symbol) ? symbol : null;

    public Symbol Add(Symbol symbol)
    {
        if (!byName.TryAdd(symbol.Name, symbol))
            throw Wording.At(
                symbol.Line,
                $"The name {Wording.Quote(symbol.Name)} is used for two things. Rename one of them."
            );
        Symbols.Add(symbol);
        return symbol;
    }

    public void SetDisplayName(string id, string? name)
    {
        const int Longest = 200;
        if (!string.IsNullOrWhiteSpace(name) && name.Trim() != id)
            DisplayNames[id] = Wording.Printable(name.Trim(), Longest);
    }

    public void NoteConstraint()
    {
        const string Notice = "The model's constraints are not checked; they change no probability.";
        if (!Notices.Contains(Notice))
            Notices.Add(Notice);
    }

    public void AddReaction(ReactionDescription reaction)
    {
        Add(new Symbol(reaction.Name, SymbolKind.Reaction, reaction.Line) { Reaction = reaction });
        Reactions.Add(reaction);
    }

    /// <summary>The symbols and reactions so far, in a description that later additions leave alone.</summary>
    public ModelDescription Copy()
    {
        var copy = new ModelDescription { Name = Name, HasNamedConstants = HasNamedConstants };
        Symbols.ForEach(symbol => copy.Add(symbol));
        copy.Reactions.AddRange(Reactions);
        return copy;
    }

    /// <summary>Near matches of a name among the symbols of one kind, or of any.</summary>
    public string Suggest(string name, SymbolKind? kind = null) =>
        NearMatches.Suggest(name, Symbols.Where(s => kind is null || s.Kind == kind).Select(s => s.Name));
}

internal enum SymbolKind
{
    Parameter,
    Species,
    Compartment,
    Reaction,
}

/// <summary>What a species' initial value measures.</summary>
internal enum Quantity
{
    /// <summary>Whichever of the two its name stands for in formulas.</summary>
    AsInFormulas,
    Amount,
    Concentration,

    /// <summary>Versions of Antimony differ, so the value is usable only in a compartment of size 1.</summary>
    Disputed,
}

/// <summary>Anything that a formula can name.</summary>
internal sealed class Symbol(string name, SymbolKind kind, int line)
{
    public string Name { get; } = name;

    public int Line { get; } = line;

    public SymbolKind Kind { get; set; } = kind;

    /// <summary>Evaluated once, at time 0.</summary>
    public Formula? Initial { get; set; }

    public Quantity InitialQuantity { get; set; }

    /// <summary>Holds at all times.</summary>
    public Formula? Rule { get; set; }

    /// <summary>The derivative in time of what the name stands for.</summary>
    public Formula? Rate { get; set; }

    /// <summary>The declared unit of a species' amount or a compartment's size.</summary>
    public Unit? Unit { get; set; }

    /// <summary>A species' compartment. Without one, its name stands for its amount.</summary>
    public Symbol? Compartment { get; set; }

    public bool OnlySubstance { get; set; }

    public bool IsBoundary { get; set; }

    public Formula? ConversionFactor { get; set; }

    public ReactionDescription? Reaction { get; set; }
}

internal sealed record Participant(string Species, Formula Stoichiometry, int Line, bool MarkedBoundary = false);

internal sealed class ReactionDescription(string name, int line)
{
    public string Name { get; } = name;

    public int Line { get; } = line;

    public bool Reversible { get; set; }

    public List<Participant> Reactants { get; } = [];

    public List<Participant> Products { get; } = [];

    public Formula? Law { get; set; }

    /// <summary>Parameters that shadow global names in the law.</summary>
    public Dictionary<string, Symbol>? Locals { get; set; }
}

internal sealed record AssignmentDescription(string Target, Formula Value, int Line);

internal sealed class EventDescription(string name, Formula trigger, int line)
{
    public string Name { get; } = name;

    public int Line { get; } = line;

    public Formula Trigger { get; } = trigger;

    public Formula? Delay { get; set; }

    public Formula? Priority { get; set; }

    public bool InitialValue { get; set; } = true;

    public bool Persistent { get; set; } = true;

    public bool UsesTriggerValues { get; set; } = true;

    public List<AssignmentDescription> Assignments { get; } = [];
}

internal sealed class FunctionDescription
{
    public FunctionDescription(string name, List<string> parameters, Formula body, int line)
    {
        (Name, Body) = (name, body);
        foreach (string parameter in parameters)
        {
            if (!Places.TryAdd(parameter, Places.Count))
                throw Wording.At(
                    line,
                    $"Function {Wording.Quote(name)} has two arguments named {Wording.Quote(parameter)}. Rename one of them."
                );
        }
    }

    public string Name { get; }

    public Formula Body { get; }

    /// <summary>Each parameter's place in the argument list.</summary>
    public Dictionary<string, int> Places { get; } = [];
}
