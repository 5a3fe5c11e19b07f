namespace Hme.Numerics.Reading;

/// <summary>Reads SBML Level 2 and Level 3 core.</summary>
internal sealed class SbmlReader
{
    private readonly ModelDescription model = new();
    private readonly HashSet<Symbol> dimensionless = [];
    private readonly SbmlUnits units;
    private readonly Element source;
    private readonly int level;

    private SbmlReader(Element root)
    {
        level = SbmlSchema.Check(root, model.Notices);
        source = Child(root, "model")
            ?? throw Wording.At(root.Line, "The SBML file holds no <model>. Export the model again.");
        var definitions = new Dictionary<string, List<Element>>();
        foreach (var e in Items(source, "listOfUnitDefinitions"))
            definitions[Identifier(e)] = Items(e, "listOfUnits");
        units = new(definitions);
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

        Items(source, "listOfFunctionDefinitions").ForEach(ReadFunction);
        Items(source, "listOfCompartments").ForEach(ReadCompartment);
        Items(source, "listOfSpecies").ForEach(ReadSpecies);
        foreach (var e in Items(source, "listOfParameters"))
            model.Add(new Symbol(Identifier(e), SymbolKind.Parameter, e.Line) { Initial = Number(e, "value") });
        Items(source, "listOfReactions").ForEach(ReadReaction);
        ReadDefinitions();
        Items(source, "listOfEvents").ForEach(ReadEvent);
        if (Items(source, "listOfConstraints").Count > 0)
            model.NoteConstraint();
        foreach (
            string list in (string[])
                ["listOfCompartments", "listOfSpecies", "listOfParameters", "listOfReactions", "listOfEvents"]
        )
        {
            foreach (var e in Items(source, list))
            {
                if (e["id"] is { } id)
                    model.SetDisplayName(id, e["name"]);
            }
        }
        return model;
    }

    private void ReadFunction(Element e)
    {
        string name = Identifier(e);
        if (Child(e, "math") is not { } math)
            return;
        var function = MathMLReader.ReadFunction(name, math);
        if (ToolAnnotations.Distribution(e) is { } distribution)
        {
            List<string> arguments = [.. function.Places.Keys];
            function = new(
                name,
                arguments,
                Formula.Builtin(distribution, e.Line, [.. arguments.ConvertAll(a => Formula.Reference(a, e.Line))]),
                e.Line
            );
        }
        if (!model.Functions.TryAdd(name, function))
            throw Wording.At(e.Line, $"Two functions are named {Wording.Quote(name)}. Rename one of them.");
    }

    private void ReadCompartment(Element e)
    {
        var compartment = model.Add(
            new Symbol(Identifier(e), SymbolKind.Compartment, e.Line) { Initial = Number(e, "size") }
        );
        bool isVolume = (Number(e, "spatialDimensions")?.Value ?? 3) is 3 or double.NaN;
        compartment.Unit = isVolume
            ? units.Value(e["units"] ?? (level == 2 ? "volume" : source["volumeUnits"] ?? "litre"))
            : Unit.Unknown;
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
        string? unit = e["substanceUnits"] ?? (level == 2 ? "substance" : source["substanceUnits"]);
        model.Add(
            new Symbol(name, SymbolKind.Species, e.Line)
            {
                Compartment = compartment,
                Unit = unit is null ? null : units.Value(unit),
                Initial = amount ?? concentration,
                InitialQuantity = amount is not null ? Quantity.Amount : Quantity.Concentration,
                OnlySubstance = Flag(e, "hasOnlySubstanceUnits", false) || dimensionless.Contains(compartment),
                IsBoundary = Flag(e, "boundaryCondition", false) | Flag(e, "constant", false),
                ConversionFactor = Reference(e, "conversionFactor") ?? Reference(source, "conversionFactor"),
            }
        );
        if (unit is not null && units.OtherThanItems(unit) is { } other)
            model.AmountUnits.Add(other);
    }

    private void ReadReaction(Element e)
    {
        var reaction = new ReactionDescription(Identifier(e), e.Line) { Reversible = Flag(e, "reversible", true) };
        ToolAnnotations.Check(e, reaction.Name);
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
            model.Assumptions.Add(
                "Reaction {names} gives no stoichiometry for some species; 1 is assumed.",
                reaction.Name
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
            ToolAnnotations.Check(e, name);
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
            bool isRate = e.Name == "rateRule";
            if (symbol.Rule is not null || (isRule && symbol.Rate is not null) || (!isRate && !defined.Add(symbol)))
                throw Wording.At(
                    e.Line,
                    $"{Wording.Quote(name)} is set by more than one rule or initial assignment. Keep one."
                );
            if (isRate)
            {
                symbol.Rate = formula;
                continue;
            }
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
