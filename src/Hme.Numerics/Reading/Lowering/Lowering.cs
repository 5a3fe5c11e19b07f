using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>Turns a model as written into a network in molecule counts.</summary>
internal sealed class Lowering
{
    private const int MostNotices = 1000;

    private readonly ModelDescription model;
    private readonly LoadOptions options;
    private readonly List<string> notices;
    private readonly Overrides overrides;
    private readonly Resolver resolver;
    private readonly List<Symbol> species = [];
    private readonly List<Symbol> parameters = [];
    private readonly Dictionary<Symbol, Expr> variables = [];
    private long totalSize;

    private Lowering(ModelDescription model, LoadOptions options)
    {
        this.model = model;
        this.options = options with
        {
            Values = options.Values is null ? null : new Dictionary<string, double>(options.Values),
            Free = options.Free is null ? null : new List<string>(options.Free),
            Boundary = options.Boundary is null ? null : new List<string>(options.Boundary),
        };
        notices = [.. model.Notices];
        overrides = new Overrides(model, options, notices);
        resolver = new Resolver(model, overrides, variables, notices);
    }

    public static ReactionNetwork Lower(ModelDescription model, LoadOptions options) =>
        new Lowering(model, options).Lower();

    /// <summary>Looks names up as the network of this model and these options does.</summary>
    public static Resolver ResolverFor(ModelDescription model, LoadOptions options)
    {
        var lowering = new Lowering(model, options);
        lowering.ChooseVariables(model.Symbols.FindAll(s => s.Kind == SymbolKind.Species));
        return lowering.resolver;
    }

    private ReactionNetwork Lower()
    {
        var allSpecies = model.Symbols.FindAll(s => s.Kind == SymbolKind.Species);
        CheckCounts(allSpecies);
        ChooseVariables(allSpecies);
        NoteUnits();
        var counts = species.ConvertAll(LowerSpecies).ToArray();
        var settable = parameters
            .ConvertAll(p => new Parameter(p.Name, Structural(resolver.Value(p, View.Start))))
            .ToArray();
        var reactions = LowerReactions(settable);
        var derived = allSpecies.FindAll(s => s.Rule is not null).ConvertAll(LowerDerived).ToArray();
        var events = model.Events.ConvertAll(LowerEvent).ToArray();
        NoteStarts();
        if (notices.Count > MostNotices)
            SummarizeNotices();
        return new ReactionNetwork(
            model.Name ?? "model",
            counts,
            reactions,
            settable,
            derived,
            events,
            notices.ToArray()
        ).MadeFrom(new LoadedModel(model, options, FreeParameters(reactions, events)));
    }

    private double Structural(Expr constant)
    {
        constant.CollectSlots(resolver.StructuralSlots);
        return constant.Value;
    }

    private FreeParameter[] FreeParameters(Reaction[] reactions, ModelEvent[] events)
    {
        if (options.Free is not { } names)
            return [];
        var structural = resolver.StructuralSlots;
        void CollectFromSwitches(Expr law)
        {
            if (law.Op.IsStep() && law.ReadsTime)
                law.CollectSlots(structural);
            else if (law.ReadsTime && law.ReadsSlots)
                Array.ForEach(law.Args, CollectFromSwitches);
        }
        foreach (var reaction in reactions)
            CollectFromSwitches(reaction.Law);
        foreach (var e in events)
        {
            (e.Trigger + (e.Priority ?? 0)).CollectSlots(structural);
            Array.ForEach(e.Assignments, assignment => assignment.Value.CollectSlots(structural));
        }
        var free = new FreeParameter[names.Count];
        foreach (var (symbol, slot) in overrides.Slots)
        {
            var value =
                symbol.Kind == SymbolKind.Species ? resolver.StartCount(symbol) : resolver.Value(symbol, View.Start);
            free[slot] = new(names[slot], value.Value, !structural.Contains(slot));
        }
        return free;
    }

    private void CheckCounts(List<Symbol> allSpecies)
    {
        if (allSpecies.Count == 0)
            throw new ModelException(
                "The model has no species. Expected SBML, or Antimony with reactions such as 'decay: A => ; k*A'."
            );
        if (allSpecies.Count > Limits.Species)
            throw Limits.Exceeded(allSpecies[Limits.Species].Line, "species", Limits.Species, "Use a smaller model.");
        if (model.Reactions.Count > Limits.Reactions)
            throw Limits.Exceeded(
                model.Reactions[Limits.Reactions].Line,
                "reactions",
                Limits.Reactions,
                "Use a smaller model."
            );
        if (model.Events.Count > Limits.Events)
            throw Limits.Exceeded(
                model.Events[Limits.Events].Line,
                "events",
                Limits.Events,
                "Write a repeated event once, with a periodic trigger."
            );
    }

    private void ChooseVariables(List<Symbol> allSpecies)
    {
        var setByEvents = new HashSet<Symbol>();
        foreach (var e in model.Events)
        {
            foreach (var assignment in e.Assignments)
                setByEvents.Add(Target(e, assignment));
        }
        foreach (var symbol in allSpecies)
        {
            if (symbol.Rule is not null)
                continue;
            if (!overrides.IsBoundary(symbol) || setByEvents.Contains(symbol))
                variables[symbol] = Expr.Variable(species.Count);
            species.Add(symbol);
        }
        foreach (var symbol in model.Symbols)
        {
            if (symbol.Kind == SymbolKind.Species || !setByEvents.Contains(symbol))
                continue;
            variables[symbol] = Expr.Variable(species.Count + parameters.Count);
            parameters.Add(symbol);
        }
    }

    private Symbol Target(EventDescription e, AssignmentDescription assignment)
    {
        var target = model.Find(assignment.Target);
        if (target is { Kind: not SymbolKind.Reaction, Rule: null })
            return target;
        string why = target?.Rule is null
            ? $"is not a species, parameter or compartment of the model.{model.Suggest(assignment.Target)}"
            : "an assignment rule defines at all times. Remove the rule or the assignment.";
        throw Wording.At(
            assignment.Line,
            $"Event {Wording.Quote(e.Name)} sets {Wording.Quote(assignment.Target)}, which {why}"
        );
    }

    private void NoteUnits()
    {
        if (overrides.SystemSize != 1)
            notices.Add(
                $"One unit of amount is {Wording.Number(overrides.SystemSize)} molecules (--system-size); amounts and rate laws are scaled to match."
            );
        else if (model.AmountUnits.Count > 0)
            notices.Add(
                $"The model's unit of amount is {Wording.List([.. new HashSet<string>(model.AmountUnits)])}, but amounts are read as numbers of molecules. Use --system-size to convert them."
            );
    }

    private void NoteStarts()
    {
        var unset = species.FindAll(resolver.HasNoStart).ConvertAll(s => s.Name);
        if (unset.Count > 0)
            notices.Add($"No initial value is given for {Wording.List(unset)}; 0 is assumed.");
        foreach (var symbol in overrides.Values.Keys)
        {
            if (symbol.Kind != SymbolKind.Species && !resolver.WasRead(symbol))
                notices.Add($"--set changes {Wording.Quote(symbol.Name)}, but nothing in the network depends on it.");
            else if (symbol.Kind == SymbolKind.Species && resolver.Scale(symbol, View.Start).Value != 1)
                notices.Add(
                    $"--set gives {Wording.Quote(symbol.Name)} as a number of molecules, not in the model's units."
                );
        }
    }

    private void SummarizeNotices()
    {
        int more = notices.Count - MostNotices;
        notices.RemoveRange(MostNotices, more);
        notices.Add($"{Wording.Number(more)} more notices are left out.");
    }

    private Species LowerSpecies(Symbol symbol) =>
        new(
            symbol.Name,
            WholeCount(Structural(resolver.StartCount(symbol)), symbol, null, symbol.Initial?.Line ?? symbol.Line),
            overrides.IsBoundary(symbol)
        );

    private long WholeCount(double count, Symbol symbol, EventDescription? setter, int line)
    {
        double? snapped = WholeNumbers.Snap(count);
        if (snapped is >= 0 and <= Limits.Count && !WholeNumbers.IsNotable(count, snapped.Value))
            return (long)snapped.Value;
        string fact = setter is null
            ? $"Species {Wording.Quote(symbol.Name)} starts at {Wording.Number(count)} molecules"
            : $"Event {Wording.Quote(setter.Name)} sets species {Wording.Quote(symbol.Name)} to {Wording.Number(count)} molecules";
        if (!(count >= 0 && count <= Limits.Count))
            throw Wording.At(
                line,
                $"{fact}, but a count lies between 0 and the limit of 2^53. Correct the value or --system-size."
            );
        if (snapped is not { } whole)
            throw Wording.At(
                line,
                $"{fact}, which is not a whole number. Give the molecules per unit of amount with --system-size, or correct the value{(setter is null ? " in the model or with --set" : "")}."
            );
        notices.Add($"{fact}, which is read as {Wording.Number(whole)}.");
        return (long)whole;
    }

    private Expr Counted(Expr e, int line)
    {
        Resolver.CheckSize(e.Size, e.Depth, line);
        return (totalSize += e.Size) <= Limits.ModelSize
            ? e
            : throw Limits.Exceeded(
                line,
                "operations in all formulas with their rules and functions written out",
                Limits.ModelSize,
                "Simplify the rules that many laws share."
            );
    }

    private DerivedSpecies LowerDerived(Symbol symbol) =>
        new(
            symbol.Name,
            Counted(resolver.Value(symbol, View.Running) * resolver.Scale(symbol, View.Running), symbol.Line)
        );

    private Reaction[] LowerReactions(Parameter[] settable)
    {
        var reactions = new List<Reaction>();
        var stoichiometry = new Stoichiometry(model, overrides, resolver, variables);
        NetRates? netRates = null;
        foreach (var reaction in model.Reactions)
        {
            var (left, right) = stoichiometry.Sides(reaction);
            var law = Counted(resolver.Law(reaction, View.Running), reaction.Line);
            if (
                NetRates.HasMinus(law)
                && (netRates ??= new NetRates(resolver, species.Count, settable, notices)).Split(
                    reaction,
                    law,
                    left,
                    right
                )
                    is { } split
            )
            {
                string forward = FreeName($"{reaction.Name}_forward"),
                    backward = FreeName($"{reaction.Name}_backward");
                notices.Add(
                    $"Reaction {Wording.Quote(reaction.Name)} has a law of forward minus backward, so it becomes the two reactions {Wording.Quote(forward)} and {Wording.Quote(backward)}."
                );
                reactions.Add(
                    new Reaction(
                        forward,
                        left,
                        Stoichiometry.Change(left, right),
                        Counted(split.Forward * overrides.SystemSize, reaction.Line)
                    )
                );
                reactions.Add(
                    new Reaction(
                        backward,
                        right,
                        Stoichiometry.Change(right, left),
                        Counted(split.Backward * overrides.SystemSize, reaction.Line)
                    )
                );
            }
            else
                reactions.Add(
                    new Reaction(reaction.Name, left, Stoichiometry.Change(left, right), law * overrides.SystemSize)
                );
        }
        return reactions.ToArray();
    }

    private string FreeName(string name)
    {
        while (model.Find(name) is not null)
            name += "_";
        return name;
    }

    private Expr Running(Formula formula) => Counted(resolver.Resolve(formula, View.Running), formula.Line);

    private ModelEvent LowerEvent(EventDescription e)
    {
        if (e.Delay is not null && Running(e.Delay) is not { IsConstant: true, Value: 0 })
            throw Wording.Unsupported(
                e.Delay.Line,
                $"The delay of event {Wording.Quote(e.Name)}",
                "Remove it; for a trigger on time, add the delay to that time."
            );
        var targets = new HashSet<string>();
        var assignments = new List<Assignment>();
        foreach (var assignment in e.Assignments)
        {
            if (!targets.Add(assignment.Target))
                throw Wording.At(
                    assignment.Line,
                    $"Event {Wording.Quote(e.Name)} sets {Wording.Quote(assignment.Target)} twice. Keep one assignment."
                );
            assignments.Add(LowerAssignment(e, assignment));
        }
        return new ModelEvent(
            e.Name,
            Running(e.Trigger),
            assignments.ToArray(),
            e.InitialValue,
            e.Persistent,
            e.UsesTriggerValues,
            e.Priority is null ? null : Running(e.Priority)
        );
    }

    private Assignment LowerAssignment(EventDescription e, AssignmentDescription assignment)
    {
        var target = Target(e, assignment);
        var value = Running(assignment.Value);
        if (target.Kind == SymbolKind.Species && !value.Is(0))
        {
            // The count would depend on whether the size is taken before or after the event.
            var scale = resolver.Scale(target, View.Running);
            if (scale.ReadsVariables)
            {
                throw Wording.Unsupported(
                    assignment.Line,
                    $"Setting the concentration of {Wording.Quote(target.Name)} in compartment {Wording.Quote(target.Compartment!.Name)}, whose size can jump,",
                    "Make it a species of amounts (hasOnlySubstanceUnits, or substanceOnly)."
                );
            }
            value = Counted(value * scale, assignment.Line);
            if (value.IsConstant)
                value = value.RoundedTo(WholeCount(value.Value, target, e, assignment.Line));
        }
        return new Assignment(variables[target].Index, value);
    }
}
