namespace Hme.Numerics.Reading;

/// <summary>Collects one Antimony model. Its statements are declarations in any order, and a name's kind follows from its use.</summary>
internal sealed class AntimonyModule(ModelDescription model, int line)
{
    private const string Header = "Created by libAntimony v";

    private readonly Dictionary<string, string> unitDefinitions = [];
    private readonly Dictionary<Symbol, string> units = [];
    private readonly Dictionary<ReactionDescription, Symbol> reactionPlaces = [];
    private readonly HashSet<string> eventNames = [];
    private int unnamedReactions;
    private int unnamedEvents;

    public ModelDescription Model { get; } = model;

    public int Line { get; } = line;

    /// <summary>The line of the first statement that bears on the mathematics, or 0.</summary>
    public int FirstLine => Model.Symbols.Count > 0 ? Model.Symbols[0].Line : 0;

    public Symbol Declare(Token name, SymbolKind kind) => Declare(name.Text, kind, name.Line);

    public void DefineRate(Symbol symbol, Formula? rate)
    {
        if (rate is not null && symbol.Kind == SymbolKind.Reaction)
            throw Wording.At(
                rate.Line,
                $"Reaction {Wording.Quote(symbol.Name)} cannot have a rate rule. Give it a law."
            );
        if (rate is not null && symbol.Rule is { } rule)
            throw Clash(symbol, rule, rate);
        NoteRedefinition(symbol, symbol.Rate, rate);
        symbol.Rate = rate;
    }

    public void Define(Symbol symbol, Formula? formula, bool isRule)
    {
        if (formula is not null && (isRule ? symbol.Rate : symbol.Rule) is { } rule)
            throw Clash(symbol, rule, formula);
        NoteRedefinition(symbol, symbol.Reaction?.Law ?? symbol.Rule ?? symbol.Initial, formula);
        if (formula is { Kind: FormulaKind.Number, Name.Length: > 0 })
            SetUnit(symbol, formula.Name);
        if (symbol.Reaction is { } reaction)
            reaction.Law = formula;
        else
            (symbol.Initial, symbol.Rule) = isRule ? (null, formula) : (formula, (Formula?)null);
    }

    public ReactionDescription NewReaction(Token? label, int at)
    {
        string? name = label?.Text;
        while (name is null || (label is null && Model.Find(name) is not null))
            name = $"_J{unnamedReactions++}";
        var symbol = Declare(name, SymbolKind.Reaction, at);
        if (symbol.Reaction is { } earlier)
            throw Wording.At(
                at,
                $"The reaction on line {earlier.Line} is also named {Wording.Quote(name)}. Rename one of them."
            );
        symbol.Reaction = new ReactionDescription(name, at) { Law = symbol.Rule ?? symbol.Initial };
        symbol.Initial = symbol.Rule = null;
        Model.Reactions.Add(symbol.Reaction);
        return symbol.Reaction;
    }

    public void DeclareParticipants(ReactionDescription reaction)
    {
        foreach (var participant in Participants(reaction))
            Declare(participant.Species, SymbolKind.Species, participant.Line).IsBoundary |= participant.MarkedBoundary;

        // The symbol now holds the mark, and a later 'var' takes it back.
        foreach (var side in (List<Participant>[])[reaction.Reactants, reaction.Products])
        {
            for (int i = 0; i < side.Count; i++)
                side[i] = side[i] with { MarkedBoundary = false };
        }
    }

    public void Place(ReactionDescription reaction, Symbol compartment) => reactionPlaces[reaction] = compartment;

    public EventDescription NewEvent(Token? label, Formula trigger, int at)
    {
        string name = label?.Text ?? $"_E{unnamedEvents++}";
        if (!eventNames.Add(name))
            throw Wording.At(at, $"Two events are named {Wording.Quote(name)}. Rename one of them.");
        var e = new EventDescription(name, trigger, at);
        Model.Events.Add(e);
        return e;
    }

    public void DefineUnit(string name, string definition) => unitDefinitions[name] = definition;

    public void SetUnit(Symbol symbol, string unit) => units[symbol] = unit;

    public ModelDescription Finish(string text)
    {
        PlaceSpeciesByReaction();
        var version = WriterVersion(text);
        if (unitDefinitions.TryGetValue("substance", out string? substance))
            NoteAmountUnit(substance);
        foreach (var symbol in Model.Symbols)
        {
            if (eventNames.Contains(symbol.Name) && (symbol.Initial ?? symbol.Rule) is { } formula)
                throw Wording.At(
                    formula.Line,
                    $"{Wording.Quote(symbol.Name)} names an event, so it cannot be given a value. Rename one of them."
                );
            if (symbol.Kind != SymbolKind.Species)
                continue;
            symbol.Compartment ??= Model.Find("default_compartment");
            if (units.Count + unitDefinitions.Count > 0)
                SetUnits(symbol);
            if (units.TryGetValue(symbol, out string? unit))
                NoteAmountUnit(unitDefinitions.TryGetValue(unit, out string? definition) ? definition : unit);
            if (symbol is { Compartment: not null, Initial: not null })
                InterpretInitial(symbol, symbol.Initial, version);
        }
        return Model;
    }

    private static List<Participant> Participants(ReactionDescription reaction) =>
        [.. reaction.Reactants, .. reaction.Products];

    private static ModelException Clash(Symbol symbol, Formula rule, Formula later) =>
        Wording.At(
            later.Line,
            $"{Wording.Quote(symbol.Name)} has a rule on line {rule.Line}, so Antimony does not allow this definition. Keep one of them."
        );

    private void NoteRedefinition(Symbol symbol, Formula? earlier, Formula? later)
    {
        if (earlier is not null && later is not null)
            Model.Notices.Add(
                $"{Wording.Quote(symbol.Name)} is defined on line {earlier.Line} and again on line {later.Line}; the later definition holds."
            );
    }

    private Unit UnitOf(Symbol? symbol, string standard) =>
        new UnitText(symbol is null ? standard : units.GetValueOrDefault(symbol, standard), unitDefinitions).Value;

    /// <summary>A species' unit is that of its concentration, unless it is plainly an amount.</summary>
    private void SetUnits(Symbol species)
    {
        var volume = UnitOf(species.Compartment, "volume");
        species.Compartment?.Unit = volume;
        var unit = UnitOf(species, "substance");
        // Without a compartment the model's volume is one unit, which --volume takes for a litre.
        species.Unit = unit.Volume == 0 ? unit : unit * volume;
        if (species.Compartment is null)
            species.Unit = species.Unit.Value.Scaled(1 / volume.Litres);
    }

    private Symbol Declare(string name, SymbolKind kind, int at)
    {
        if (name == "time")
            throw Wording.At(at, "'time' is the model's clock, so it cannot be declared or set. Choose another name.");
        var symbol = Model.Find(name) ?? Model.Add(new Symbol(name, kind, at));
        if (symbol.Kind == SymbolKind.Parameter)
            symbol.Kind = kind;
        else if (kind != SymbolKind.Parameter && kind != symbol.Kind)
            throw Wording.At(
                at,
                $"{Wording.Quote(name)} is used as a {kind.ToString().ToLowerInvariant()} here and as a {symbol.Kind.ToString().ToLowerInvariant()} above. Rename one of them."
            );
        return symbol;
    }

    // A species with no compartment of its own lies in that of its reactions.
    private void PlaceSpeciesByReaction()
    {
        var placed = new HashSet<Symbol>();
        foreach (var reaction in Model.Reactions)
        {
            if (
                !reactionPlaces.TryGetValue(reaction, out var place)
                && (place = Model.Find(reaction.Name)!.Compartment) is null
            )
                continue;
            foreach (var participant in Participants(reaction))
            {
                var species = Model.Find(participant.Species)!;
                if (species.Compartment is null && placed.Add(species))
                    species.Compartment = place;
                else if (species.Compartment != place && placed.Contains(species))
                    throw Wording.At(
                        reaction.Line,
                        $"Species {Wording.Quote(species.Name)} takes part in reactions of two compartments. Declare it with 'species ... in ...'."
                    );
            }
        }
    }

    private void NoteAmountUnit(string unit)
    {
        if (
            !unit.StartsWith("item", StringComparison.Ordinal)
            && unit is not ("1 item" or "dimensionless" or "substance")
        )
            Model.AmountUnits.Add(unit);
    }

    private static Version? WriterVersion(string text)
    {
        int start = text.IndexOf(Header, 0, Math.Min(text.Length, 200), StringComparison.Ordinal);
        if (start < 0)
            return null;
        int end = start += Header.Length;
        while (end < text.Length && (char.IsAsciiDigit(text[end]) || text[end] == '.'))
            end++;
        return Version.TryParse(text[start..end], out var version) ? version : null;
    }

    // For a substanceOnly species, Antimony 2 reads "S = 5" as a concentration and "S = 5/c" as the amount 5; 3.1 takes both as written.
    // With a unit, "S = 5 mole/c" is an ordinary formula in every version.
    private static void InterpretInitial(Symbol species, Formula initial, Version? version)
    {
        bool isLiteral = initial.Kind == FormulaKind.Number;
        bool isLiteralOverCompartment =
            initial
                is {
                    Kind: FormulaKind.Product,
                    Inverted: [false, true],
                    Args: [{ Kind: FormulaKind.Number, Name: "" }, { Kind: FormulaKind.Name } divisor]
                }
            && divisor.Name == species.Compartment!.Name;
        if (isLiteralOverCompartment && (!species.OnlySubstance || version?.Major <= 2))
        {
            species.Initial = initial.Args[0];
            species.InitialQuantity = Quantity.Amount;
            return;
        }
        if (!species.OnlySubstance || (!isLiteral && !isLiteralOverCompartment) || version >= new Version(3, 1))
            return;
        species.InitialQuantity = version?.Major <= 2 ? Quantity.Concentration : Quantity.Disputed;
    }
}
