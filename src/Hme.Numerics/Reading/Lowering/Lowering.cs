using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>Turns a model as written into a network in molecule counts.</summary>
internal sealed class Lowering
{
    private const int MostNotices = 1000;

    /// <summary>Each failure may take as long as a whole model, so the search for observables ends after so many.</summary>
    private const int MostUnusableRules = 100;

    private readonly ModelDescription model;
    private readonly LoadOptions options;
    private readonly List<string> notices;
    private readonly NoticeKinds assumptions = new();
    private readonly Rounding rounding;
    private readonly List<Symbol> allSpecies;
    private readonly Overrides overrides;
    private readonly Resolver resolver;

    /// <summary>The species that are counts. The others are defined by rules, or are fractions that no reaction changes.</summary>
    private readonly List<Symbol> species = [];
    private readonly List<Symbol> parameters = [];
    private readonly Dictionary<Symbol, Expr> variables = [];
    private readonly HashSet<Symbol> setByEvents = [];
    private long totalSize;

    private Lowering(ModelDescription model, LoadOptions options)
    {
        this.model = model;
        this.options = options with
        {
            Values = options.Values is null ? null : new Dictionary<string, double>(options.Values),
            Free = options.Free is null ? null : new List<string>(options.Free),
            Boundary = options.Boundary is null ? null : new List<string>(options.Boundary),
            Reversible = options.Reversible is null ? null : new List<string>(options.Reversible),
        };
        notices = [.. model.Notices, .. model.Assumptions.Sentences];
        overrides = new Overrides(model, options, notices);
        resolver = new Resolver(model, overrides, variables, assumptions);
        rounding = new Rounding(species, overrides, resolver);
        allSpecies = model.Symbols.FindAll(s => s.Kind == SymbolKind.Species);
        CheckCounts();
        if (options.Volume is { } litres)
        {
            var unscaled = new Resolver(model, new Overrides(model, options with { Volume = null }, []), [], new());
            var measured = allSpecies.Exists(overrides.IsReacted)
                ? allSpecies.FindAll(overrides.IsReacted)
                : allSpecies;
            overrides.SystemSize = SystemSizes.FromVolume(allSpecies, measured, unscaled, litres);
            resolver.StructuralSlots.UnionWith(unscaled.StructuralSlots);
        }
        ChooseVariables();
    }

    public static ReactionNetwork Lower(ModelDescription model, LoadOptions options)
    {
        try
        {
            return new Lowering(model, options).Lower();
        }
        catch (ModelException problem) when (model.DisplayNames.Count > 0)
        {
            throw new ModelException(new DisplayNames(model.DisplayNames).Reword(problem.Message), problem);
        }
    }

    /// <summary>Looks names up as the network of this model and these options does.</summary>
    public static Resolver ResolverFor(ModelDescription model, LoadOptions options) =>
        new Lowering(model, options).resolver;

    private ReactionNetwork Lower()
    {
        NoteUnits();
        var settable = parameters.ConvertAll(LowerParameter).ToArray();
        var counts = species.ConvertAll(LowerSpecies).ToArray();
        var reactions = LowerReactions(settable);
        var derived = allSpecies
            .Except(species)
            .Select(s => new DerivedSpecies(s.Name, Counted(resolver.Count(s), s.Line)))
            .ToList();
        var events = model.Events.ConvertAll(LowerEvent).ToArray();
        notices.AddRange([.. assumptions.Sentences, .. rounding.Notices]);
        derived.AddRange(Observables());
        NoteStarts();
        if (notices.Count > MostNotices)
            SummarizeNotices();
        var network = new ReactionNetwork(
            model.Name ?? "model",
            counts,
            reactions,
            settable,
            [.. derived],
            events,
            [.. notices.ConvertAll(overrides.Names.Reword)]
        )
        {
            Names = overrides.Names,
            Warnings = Array.ConvertAll(rounding.Warnings, overrides.Names.Reword),
        };
        if (network.HasRateRules && ScheduledParameters.UnscheduledRule(network) is >= 0 and var random)
            throw Wording.Unsupported(
                parameters[random].Rate!.Line,
                $"The rate rule for {Wording.Quote(parameters[random].Name)}, which depends on counts through an event or another rule,",
                "Write the change as reactions."
            );
        return network.MadeFrom(new LoadedModel(model, options, FreeParameters(network)));
    }

    /// <summary>One that cannot be written out is left out, since nothing may ever ask for it.</summary>
    private IEnumerable<DerivedSpecies> Observables()
    {
        int failures = 0;
        foreach (
            var symbol in model.Symbols.FindAll(s => s.Kind != SymbolKind.Species && (s.Rule ?? s.Rate) is not null)
        )
        {
            if (resolver.TryValue(symbol, View.Running) is { } value && (totalSize += value.Size) <= Limits.ModelSize)
                yield return new(symbol.Name, value, IsObservable: true);
            else if (++failures == MostUnusableRules)
                yield break;
        }
    }

    private Parameter LowerParameter(Symbol symbol)
    {
        bool isAmount = symbol is { Kind: SymbolKind.Species, Rate: null };
        double initial = Structural(isAmount ? resolver.StartCount(symbol) : resolver.Value(symbol, View.Start));
        var rate = symbol.Rate is null ? null : Running(symbol.Rate);
        if (rate?.Variables() is [var read, ..] && read < species.Count)
            throw Wording.Unsupported(
                symbol.Rate!.Line,
                $"The rate rule for {Wording.Quote(symbol.Name)}, which reads the count of {Wording.Quote(species[read].Name)},",
                "Write the change as reactions."
            );

        // A jump of the size keeps the amount, so the concentration would have to jump too.
        if (rate is not null && symbol.Kind == SymbolKind.Species && CanJump(resolver.Scale(symbol, View.Running)))
            throw Wording.Unsupported(
                symbol.Rate!.Line,
                $"A rate rule on the concentration of {Wording.Quote(symbol.Name)} in compartment {Wording.Quote(symbol.Compartment!.Name)}, whose size can jump,",
                "Make it a species of amounts (hasOnlySubstanceUnits, or substanceOnly)."
            );
        rate?.CollectSlots(resolver.StructuralSlots);
        return new(symbol.Name, initial, rate);
    }

    private bool CanJump(Expr size) =>
        size.Reads(i => i < species.Count || setByEvents.Contains(parameters[i - species.Count]));

    private double Structural(Expr constant)
    {
        constant.CollectSlots(resolver.StructuralSlots);
        return constant.Value;
    }

    private FreeParameter[] FreeParameters(ReactionNetwork network)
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
        foreach (var reaction in network.Reactions)
            CollectFromSwitches(reaction.Law);
        foreach (var e in network.Events)
            Array.ForEach(e.Formulas, formula => formula.CollectSlots(structural));
        var free = new FreeParameter[names.Count];
        foreach (var (symbol, slot) in overrides.Slots)
        {
            var value =
                symbol.Kind == SymbolKind.Species ? resolver.StartCount(symbol) : resolver.Value(symbol, View.Start);
            free[slot] = new(names[slot], value.Value, !structural.Contains(slot));
        }
        return free;
    }

    private void CheckCounts()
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

    private void ChooseVariables()
    {
        var fractional = new HashSet<Symbol>();
        foreach (var e in model.Events)
        {
            foreach (var assignment in e.Assignments)
            {
                var target = Target(e, assignment);
                setByEvents.Add(target);
                if (
                    target.Kind == SymbolKind.Species
                    && !overrides.IsReacted(target)
                    && AssignsFraction(target, assignment)
                )
                    fractional.Add(target);
            }
        }
        bool hasRateRules = model.Symbols.Exists(s => s.Rate is not null);
        foreach (var symbol in allSpecies)
        {
            if ((symbol.Rule ?? symbol.Rate) is not null)
                continue;
            bool isReacted = overrides.IsReacted(symbol);
            bool isCount = isReacted || !(fractional.Contains(symbol) || IsFraction(resolver.StartCount(symbol).Value));

            // A rate rule may read a species that nothing changes.
            if (!isCount || (hasRateRules && !isReacted && !IsReactant(symbol)))
                overrides.Hold(symbol);
            if (!isCount)
                continue;
            if (!overrides.IsBoundary(symbol) || setByEvents.Contains(symbol))
                variables[symbol] = Expr.Variable(species.Count);
            species.Add(symbol);
        }
        foreach (var symbol in model.Symbols)
        {
            if (variables.ContainsKey(symbol) || !(setByEvents.Contains(symbol) || symbol.Rate is not null))
                continue;
            variables[symbol] = Expr.Variable(species.Count + parameters.Count);
            parameters.Add(symbol);
        }
    }

    private static bool IsFraction(double count) =>
        double.IsFinite(count) && WholeNumbers.Snap(count) is not (>= 0 and <= Limits.Count);

    private bool IsReactant(Symbol symbol) =>
        model.Reactions.Exists(r => r.Reactants.Exists(p => p.Species == symbol.Name));

    /// <summary>Judged by the values at the start.</summary>
    private bool AssignsFraction(Symbol target, AssignmentDescription assignment) =>
        resolver.Assigned(assignment.Value, View.Start, 1) * resolver.Scale(target, View.Start)
            is { IsConstant: true, Value: > 0 } count
        && IsFraction(count.Value);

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
                $"One unit of amount is {Wording.Number(overrides.SystemSize)} molecules ({(options.Volume is null ? "--system-size" : "--volume")}); amounts and rate laws are scaled to match."
            );
        else if (model.AmountUnits.Count > 0 && !overrides.Rounds)
            notices.Add(
                $"The model's unit of amount is {Wording.List([.. new HashSet<string>(model.AmountUnits)])}, but amounts are read as numbers of molecules. Use --volume or --system-size to convert them."
            );
        if (!overrides.Rounds && !model.HasNamedConstants && species.Find(LooksCounted) is { } counted)
            notices.Add(
                $"In laws {Wording.Quote(counted.Name)} is its amount divided by the size of {Wording.Quote(counted.Compartment!.Name)}, yet a law that reads it holds no such size. If the file means counts, use --as-counts."
            );
    }

    /// <summary>A law on concentrations is multiplied by a volume, unless its exporter took the species for counts.</summary>
    private bool LooksCounted(Symbol symbol) =>
        overrides.IsReacted(symbol)
        && resolver.Scale(symbol, View.Start).Value != 1
        && model.Reactions.Exists(r =>
            r.Law is { } law
            && law.Names(name => name == symbol.Name)
            && !law.Names(name => model.Find(name)?.Kind == SymbolKind.Compartment)
        );

    private void NoteStarts()
    {
        var unset = allSpecies.FindAll(resolver.HasNoStart).ConvertAll(s => s.Name);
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
            rounding.Whole(Structural(resolver.StartCount(symbol)), symbol, null, symbol.Initial?.Line ?? symbol.Line),
            overrides.IsBoundary(symbol)
        );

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
                && (netRates ??= new NetRates(resolver, species.Count, settable, assumptions)).Split(
                    reaction,
                    overrides.IsReversible(reaction),
                    law,
                    left,
                    right
                )
                    is { } split
            )
            {
                string forward = FreeName($"{reaction.Name}_forward"),
                    backward = FreeName($"{reaction.Name}_backward");
                assumptions.Add(
                    "The law of {names} is forward minus backward, so it becomes two reactions, NAME_forward and NAME_backward.",
                    reaction.Name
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
        var delay = e.Delay is null ? Expr.Zero : Running(e.Delay);
        if (delay.IsConstant && !(delay.Value >= 0))
            throw Wording.At(
                e.Delay!.Line,
                $"The delay of event {Wording.Quote(e.Name)} is {Wording.Number(delay.Value)}. Give a time from 0 on."
            );
        delay.CollectSlots(resolver.StructuralSlots);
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
            e.Priority is null ? null : Running(e.Priority),
            delay is { IsConstant: true, Value: 0 } ? null : delay
        );
    }

    private Assignment LowerAssignment(EventDescription e, AssignmentDescription assignment)
    {
        var target = Target(e, assignment);
        int variable = variables[target].Index;
        bool isAmount = target is { Kind: SymbolKind.Species, Rate: null };
        var scale = isAmount ? resolver.Scale(target, View.Running) : 1;
        var value = Counted(
            resolver.Assigned(assignment.Value, View.Running, overrides.IsScaled ? scale : 1),
            assignment.Line
        );
        if (isAmount && !value.Is(0))
        {
            // The count would depend on whether the size is taken before or after the event.
            if (CanJump(scale))
            {
                throw Wording.Unsupported(
                    assignment.Line,
                    $"Setting the concentration of {Wording.Quote(target.Name)} in compartment {Wording.Quote(target.Compartment!.Name)}, whose size can jump,",
                    "Make it a species of amounts (hasOnlySubstanceUnits, or substanceOnly)."
                );
            }
            value = Counted(value * scale, assignment.Line);
            if (variable < species.Count && value.IsConstant)
                value = value.RoundedTo(rounding.Whole(value.Value, target, e, assignment.Line));
            else if (variable < species.Count && overrides.Rounds)
                value = Expr.Make(Op.Floor, value + 0.5);
        }
        return new Assignment(variable, value);
    }
}
