namespace Hme.Numerics.Reading;

/// <summary>Reads SBML Level 2 and Level 3 core.</summary>
internal sealed class SbmlReader
{
    private readonly ModelDescription model = new();
    private readonly HashSet<Symbol> dimensionless = [];
    private readonly Dictionary<string, Element> units = [];
    private readonly Element source;
    private readonly int level;

    private SbmlReader(Element root)
    {
        level = SbmlSchema.Check(root, model.Notices);
        source = Child(root, "model")
            ?? throw Wording.At(root.Line, "The SBML file holds no <model>. Export the model again.");
    }

    public static ModelDescription Read(string text) => new SbmlReader(XmlTree.Parse(text)).Read();

    private static Element? Child(Element? parent, string name) => parent?.Children.Find(child => child.Name == name);

    private static List<Element> Items(Element? parent, string list) => Child(parent, list)?.Children ?? [];

    private static Formula? MathOf(Element? parent) =>
        Child(parent, "math") is { } math ? MathMLReader.Read(math) : null;

    private static Formula? Number(Element e, string attribute) =>
        e[attribute] is { } text ? Formula.Constant(MathMLReader.Number(text, e.Line), e.Line) : null;

    private static Formula? Reference(Element e, string attribute) =>
        e[attribute] is { } name ? Formula.Reference(name, e.Line) : null;

    private static string Identifier(Element e, string attribute = "id")
    {
        if (e[attribute] is not { Length: > 0 } id)
            throw Wording.At(e.Line, $"This <{e.Name}> needs the attribute '{attribute}'.");
        if (id.Length > Limits.NameLength)
            throw Limits.Exceeded(e.Line, "characters in a name", Limits.NameLength, "Shorten the name.");
        return Wording.Printable(id) == id
            ? id
            : throw Wording.At(e.Line, $"The name {Wording.Quote(id)} holds a control character. Remove it.");
    }

    private static bool Flag(Element e, string attribute, bool absent) =>
        e[attribute]?.ToLowerInvariant() switch
        {
            null => absent,
            "true" or "1" => true,
            "false" or "0" => false,
            var other => throw Wording.At(
                e.Line,
                $"The attribute '{attribute}' is {Wording.Quote(other)}. Write true or false."
            ),
        };

    private ModelDescription Read()
    {
        if ((source["id"] ?? source["name"]) is { Length: > 0 } name)
            model.Name = Wording.Printable(name);
        foreach (var e in Items(source, "listOfUnitDefinitions"))
            units[Identifier(e)] = e;
        Items(source, "listOfFunctionDefinitions").ForEach(ReadFunction);
        Items(source, "listOfCompartments").ForEach(ReadCompartment);
        Items(source, "listOfSpecies").ForEach(ReadSpecies);
        foreach (var e in Items(source, "listOfParameters"))
            model.Add(new Symbol(Identifier(e), SymbolKind.Parameter, e.Line) { Initial = Number(e, "value") });
        Items(source, "listOfReactions").ForEach(ReadReaction);
        ReadDefinitions();
        Items(source, "listOfEvents").ForEach(ReadEvent);
        if (Items(source, "listOfConstraints") is [var constraint, ..])
            throw Wording.Unsupported(constraint.Line, "A constraint", "Remove it.");
        return model;
    }

    private void ReadFunction(Element e)
    {
        string name = Identifier(e);
        if (Child(e, "math") is { } math && !model.Functions.TryAdd(name, MathMLReader.ReadFunction(name, math)))
            throw Wording.At(e.Line, $"Two functions are named {Wording.Quote(name)}. Rename one of them.");
    }

    private void ReadCompartment(Element e)
    {
        var compartment = model.Add(
            new Symbol(Identifier(e), SymbolKind.Compartment, e.Line) { Initial = Number(e, "size") }
        );
        // Species in a compartment of no dimensions are amounts. Level 3 lets such a compartment have a size all the same.
        if (Number(e, "spatialDimensions")?.Value == 0 && (level == 2 || compartment.Initial is null))
            dimensionless.Add(compartment);
    }

    private void ReadSpecies(Element e)
    {
        string name = Identifier(e),
            place = Identifier(e, "compartment");
        if (model.Find(place) is not { Kind: SymbolKind.Compartment } compartment)
            throw Wording.At(
                e.Line,
                $"Species {Wording.Quote(name)} lies in {Wording.Quote(place)}, which is not a compartment of the model.{model.Suggest(place, SymbolKind.Compartment)}"
            );
        var (amount, concentration) = (Number(e, "initialAmount"), Number(e, "initialConcentration"));
        if (amount is not null && concentration is not null)
            throw Wording.At(
                e.Line,
                $"Species {Wording.Quote(name)} has both an initialAmount and an initialConcentration. Keep one."
            );
        model.Add(
            new Symbol(name, SymbolKind.Species, e.Line)
            {
                Compartment = compartment,
                Initial = amount ?? concentration,
                InitialQuantity = amount is not null ? Quantity.Amount : Quantity.Concentration,
                OnlySubstance = Flag(e, "hasOnlySubstanceUnits", false) || dimensionless.Contains(compartment),
                IsBoundary = Flag(e, "boundaryCondition", false) | Flag(e, "constant", false),
                ConversionFactor = Reference(e, "conversionFactor") ?? Reference(source, "conversionFactor"),
            }
        );
        if (
            (e["substanceUnits"] ?? (level == 2 ? "substance" : source["substanceUnits"])) is { } unit
            && UnitOtherThanItems(unit) is { } other
        )
            model.AmountUnits.Add(other);
    }

    private string? UnitOtherThanItems(string unit)
    {
        if (!units.TryGetValue(unit, out var definition))
            return unit is "item" or "dimensionless" ? null
                : unit == "substance" ? "mole"
                : unit;
        if (Items(definition, "listOfUnits") is not [var only] || (Number(only, "exponent")?.Value ?? 1) != 1)
            return unit;
        double factor = (Number(only, "multiplier")?.Value ?? 1) * Math.Pow(10, Number(only, "scale")?.Value ?? 0);
        string kind = Wording.Printable(only["kind"] ?? unit, 80);
        return factor != 1 ? $"{Wording.Number(factor)} {kind}"
            : kind is "item" or "dimensionless" ? null
            : kind;
    }

    private void ReadReaction(Element e)
    {
        var reaction = new ReactionDescription(Identifier(e), e.Line) { Reversible = Flag(e, "reversible", true) };
        if (Flag(e, "fast", false))
            throw Wording.Unsupported(
                e.Line,
                $"fast=\"true\" on reaction {Wording.Quote(reaction.Name)}",
                "Remove it, and give the reaction its real rate."
            );
        foreach (var reference in Items(e, "listOfReactants"))
            reaction.Reactants.Add(ReadParticipant(reference, reaction));
        foreach (var reference in Items(e, "listOfProducts"))
            reaction.Products.Add(ReadParticipant(reference, reaction));
        var law = Child(e, "kineticLaw");
        reaction.Law = MathOf(law);
        foreach (var local in Items(law, "listOfParameters").Concat(Items(law, "listOfLocalParameters")))
        {
            string name = Identifier(local);
            if (
                !(reaction.Locals ??= []).TryAdd(
                    name,
                    new Symbol(name, SymbolKind.Parameter, local.Line) { Initial = Number(local, "value") }
                )
            )
                throw Wording.At(
                    local.Line,
                    $"Reaction {Wording.Quote(reaction.Name)} has two parameters named {Wording.Quote(name)}. Rename one of them."
                );
        }
        model.AddReaction(reaction);
    }

    private Participant ReadParticipant(Element e, ReactionDescription reaction)
    {
        string species = Identifier(e, "species");
        var count = MathOf(Child(e, "stoichiometryMath")) ?? Number(e, "stoichiometry");
        if (level == 3 && e["id"] is not null)
        {
            // In Level 3 the reference's id stands for its stoichiometry, which rules and initial assignments can set.
            count = Formula.Reference(
                model.Add(new Symbol(Identifier(e), SymbolKind.Parameter, e.Line) { Initial = count }).Name,
                e.Line
            );
        }
        else if (level == 3 && count is null)
            model.Notices.Add(
                $"Reaction {Wording.Quote(reaction.Name)} gives no stoichiometry for {Wording.Quote(species)}; 1 is assumed."
            );
        return new Participant(species, count ?? Formula.Constant(1, e.Line), e.Line);
    }

    private void ReadDefinitions()
    {
        var defined = new HashSet<Symbol>();
        foreach (var e in Items(source, "listOfRules").Concat(Items(source, "listOfInitialAssignments")))
        {
            if (e.Name == "algebraicRule")
                throw Wording.Unsupported(
                    e.Line,
                    "An algebraic rule",
                    "Solve it for one name, and write an assignment rule."
                );
            bool isRule = e.Name != "initialAssignment";
            string name = Identifier(e, isRule ? "variable" : "symbol");
            if (e.Name == "rateRule")
                throw Wording.Unsupported(
                    e.Line,
                    $"The rate rule for {Wording.Quote(name)}",
                    "Write the change as reactions, or as an assignment rule of time."
                );
            if (model.Find(name) is not { Kind: not SymbolKind.Reaction } symbol)
                throw Wording.At(
                    e.Line,
                    $"This <{e.Name}> sets {Wording.Quote(name)}, which is not a species, parameter or compartment of the model.{model.Suggest(name)}"
                );
            if (MathOf(e) is not { } formula)
            {
                model.Notices.Add(
                    $"Line {e.Line}: The <{e.Name}> for {Wording.Quote(name)} has no formula, so it has no effect."
                );
                continue;
            }
            if (!defined.Add(symbol))
                throw Wording.At(
                    e.Line,
                    $"{Wording.Quote(name)} is set by more than one rule or initial assignment. Keep one."
                );
            symbol.InitialQuantity = Quantity.AsInFormulas;
            (symbol.Initial, symbol.Rule) = isRule ? (null, formula) : (formula, (Formula?)null);
        }
    }

    private void ReadEvent(Element e)
    {
        string name = e["id"] is null ? $"_E{model.Events.Count}" : Identifier(e);
        if (Child(e, "trigger") is not { } trigger || MathOf(trigger) is not { } condition)
        {
            model.Notices.Add($"Line {e.Line}: Event {Wording.Quote(name)} has no trigger, so it never fires.");
            return;
        }
        var description = new EventDescription(name, condition, e.Line)
        {
            Delay = MathOf(Child(e, "delay")),
            Priority = MathOf(Child(e, "priority")),
            InitialValue = Flag(trigger, "initialValue", true),
            Persistent = Flag(trigger, "persistent", true),
            UsesTriggerValues = Flag(e, "useValuesFromTriggerTime", true),
        };
        foreach (var assignment in Items(e, "listOfEventAssignments"))
        {
            string target = Identifier(assignment, "variable");
            if (MathOf(assignment) is { } value)
                description.Assignments.Add(new AssignmentDescription(target, value, assignment.Line));
            else
                model.Notices.Add(
                    $"Line {assignment.Line}: The assignment to {Wording.Quote(target)} has no formula, so it has no effect."
                );
        }
        model.Events.Add(description);
    }
}
