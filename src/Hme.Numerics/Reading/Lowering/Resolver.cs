using System.Runtime.CompilerServices;
using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>What the names of a formula stand for.</summary>
internal enum View
{
    /// <summary>Numbers, at time 0.</summary>
    Start,

    /// <summary>Formulas of the network's variables and time.</summary>
    Running,

    /// <summary>As while running, but parameters and fixed species stay as placeholders, so that a law keeps its written form.</summary>
    Written,
}

/// <summary>Turns formulas into <see cref="Expr"/>: looks names up, inlines rules and functions, and converts counts to the model's units.</summary>
internal sealed class Resolver(
    ModelDescription model,
    Overrides overrides,
    Dictionary<Symbol, Expr> variables,
    NoticeKinds notices
)
{
    // A null entry marks a symbol whose definition is being resolved.
    private readonly Dictionary<Symbol, Expr?>[] known =
    [
        [],
        [],
        [],
    ];
    private readonly HashSet<Symbol> defaulted = [];
    private int depth;
    private int steps;
    private int draws;

    /// <summary>The values of the placeholders of <see cref="View.Written"/>, which are variables −1, −2 and so on.</summary>
    public List<Placeholder> Placeholders { get; } = [];

    public IEnumerable<Symbol> Undeclared => overrides.Undeclared.Values;

    /// <summary>The slots that feed starting values and stoichiometries.</summary>
    public HashSet<int> StructuralSlots { get; } = [];

    public bool WasRead(Symbol symbol) => known[(int)View.Start].ContainsKey(symbol);

    public Expr Resolve(Formula formula, View view) => Resolve(formula, new Scope(view, null, null, []));

    /// <summary>Resolves a formula from outside the model, in which a species stands for its count.</summary>
    public Expr OnCounts(Formula formula) => Resolve(formula, new Scope(View.Running, null, null, [], OnCounts: true));

    /// <summary>Resolves what an event assigns, which alone may draw at random.</summary>
    /// <param name="formula">The value.</param>
    /// <param name="view">What its names stand for.</param>
    /// <param name="molecules">The molecules in one unit of the value, since draws count molecules.</param>
    public Expr Assigned(Formula formula, View view, Expr molecules) =>
        Resolve(formula, new Scope(view, null, null, [], DrawUnit: molecules));

    /// <summary>Null for a name whose definition cannot be used, which is no fault while nothing reads it.</summary>
    public Expr? TryValue(Symbol symbol, View view)
    {
        try
        {
            return Value(symbol, view);
        }
        catch (ModelException)
        {
            foreach (var cache in known)
            {
                foreach (var unfinished in cache.Where(entry => entry.Value is null).ToList())
                    cache.Remove(unfinished.Key);
            }
            depth = 0;
            return null;
        }
    }

    public Expr Law(ReactionDescription reaction, View view) =>
        Resolve(
            reaction.Law
                ?? throw Wording.At(
                    reaction.Line,
                    $"Reaction {Wording.Quote(reaction.Name)} has no rate law. Give it one."
                ),
            new Scope(view, reaction.Locals, null, [])
        );

    /// <summary>The value that the symbol's name has in a formula.</summary>
    public Expr Value(Symbol symbol, View view)
    {
        var cache = known[(int)view];
        if (cache.TryGetValue(symbol, out var value))
            return value ?? throw Circular(symbol);
        cache[symbol] = null;
        Descend(symbol.Line);
        value = Define(symbol, view);
        depth--;
        return cache[symbol] = value;
    }

    /// <summary>The molecules of a species at time 0, before any rounding.</summary>
    public Expr StartCount(Symbol species) => InSlot(species, WrittenCount(species));

    private Expr InSlot(Symbol symbol, Expr value) =>
        overrides.Slots.TryGetValue(symbol, out int slot) ? Expr.Slot(slot, value.Value) : value;

    private Expr WrittenCount(Symbol species)
    {
        if (overrides.Values.TryGetValue(species, out var count))
            return count;
        if (species.Initial is not { } initial)
        {
            defaulted.Add(species);
            return 0;
        }
        var value = Resolve(initial, View.Start);
        if (value.Is(0))
            return 0;
        if (overrides.AsCounts && (species.InitialQuantity != Quantity.Disputed || initial.Kind == FormulaKind.Number))
            return value * overrides.SystemSize;
        if (species.InitialQuantity == Quantity.Disputed && Size(species, View.Start).Value != 1)
        {
            throw Wording.At(
                initial.Line,
                $"Versions of Antimony disagree on whether this start of the substanceOnly species {Wording.Quote(species.Name)} is an amount "
                    + "or a concentration, and its compartment's size is not 1. Write the amount as a parameter ('n = 5; S = n'), or give the count with --set."
            );
        }
        bool isConcentration =
            species.InitialQuantity == Quantity.Concentration
            || (species.InitialQuantity == Quantity.AsInFormulas && !species.OnlySubstance);
        return value * (isConcentration ? Size(species, View.Start) : 1) * overrides.SystemSize;
    }

    public bool HasNoStart(Symbol species) => defaulted.Contains(species);

    /// <summary>The molecules in one unit of what the species' name stands for.</summary>
    public Expr Scale(Symbol species, View view) =>
        species.OnlySubstance || overrides.AsCounts ? overrides.SystemSize : Size(species, view) * overrides.SystemSize;

    private static ModelException Circular(Symbol symbol) =>
        Wording.At(
            (symbol.Rule ?? symbol.Initial)?.Line ?? symbol.Line,
            $"{Wording.Quote(symbol.Name)} is defined in terms of itself, directly or through other names. Break the cycle."
        );

    private Expr Size(Symbol species, View view)
    {
        if (species.Compartment is not { } compartment)
            return Expr.One;
        var size = Value(compartment, view);
        if (size.IsConstant && !(size.Value > 0 && double.IsFinite(size.Value)))
            throw Wording.At(
                compartment.Line,
                $"Compartment {Wording.Quote(compartment.Name)} has the size {Wording.Number(size.Value)}. Give it a positive size."
            );
        return size;
    }

    private Expr Define(Symbol symbol, View view)
    {
        if (symbol.Reaction is { } reaction)
            return Law(reaction, view);
        if (symbol.Rule is { } rule)
            return view == View.Written && Value(symbol, View.Running) is { IsConstant: true } constant
                ? AsWritten(symbol, constant)
                : Resolve(rule, view);
        if (view == View.Start)
            return symbol.Kind == SymbolKind.Species ? StartValue(symbol) : InSlot(symbol, StartParameter(symbol));
        if (variables.TryGetValue(symbol, out var variable))
            return symbol is { Kind: SymbolKind.Species, Rate: null } ? variable / Scale(symbol, view) : variable;
        // A fixed species keeps its amount, so its concentration follows its compartment.
        var value = symbol.Kind == SymbolKind.Species ? SnappedCount(symbol) : Value(symbol, View.Start);
        if (view == View.Written)
            value = AsWritten(symbol, value);
        return symbol.Kind == SymbolKind.Species ? value / Scale(symbol, view) : value;
    }

    private Expr AsWritten(Symbol symbol, Expr constant)
    {
        if (symbol.Kind == SymbolKind.Compartment)
            return constant;
        Placeholders.Add(new Placeholder(constant, symbol.Kind == SymbolKind.Species));
        return Expr.Variable(-Placeholders.Count);
    }

    private Expr StartValue(Symbol species) => SnappedCount(species) / Scale(species, View.Start);

    private Expr SnappedCount(Symbol species)
    {
        var count = StartCount(species);
        bool isRounded = overrides.Rounds && overrides.IsReacted(species);
        return count.RoundedTo(
            isRounded ? WholeNumbers.Round(count.Value) : WholeNumbers.Snap(count.Value) ?? count.Value
        );
    }

    private Expr StartParameter(Symbol symbol)
    {
        if (overrides.Values.TryGetValue(symbol, out var value))
            return value;
        if (symbol.Initial is null && symbol.Kind == SymbolKind.Compartment)
        {
            notices.Add("Compartment {names} has no size; 1 is assumed.", symbol.Name);
            return Expr.One;
        }
        value = symbol.Initial is null ? null : Resolve(symbol.Initial, View.Start);
        return value is not null && !double.IsNaN(value.Value) ? value : throw NoValue(symbol, value is not null);
    }

    private static ModelException NoValue(Symbol symbol, bool isNaN) =>
        Wording.At(
            symbol.Initial?.Line ?? symbol.Line,
            $"{Wording.Quote(symbol.Name)} {(isNaN ? "is not a number (NaN)" : "has no value")}. {(symbol.Name == "t" ? "If it is meant as the clock, write 'time'. " : "")}Give it a value in the model or with --set."
        );

    private void Descend(int line)
    {
        if (++depth > Limits.DefinitionDepth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Limits.Exceeded(
                line,
                "levels of definitions inside one another",
                Limits.DefinitionDepth,
                "Shorten the chain of rules or functions; a function cannot call itself."
            );
    }

    private Expr Resolve(Formula formula, Scope scope)
    {
        if (++steps > Limits.ExpansionSteps)
            throw Limits.Exceeded(
                formula.Line,
                "operations in expanding functions and rules",
                Limits.ExpansionSteps,
                "Use fewer nested function calls."
            );
        if (formula.Kind == FormulaKind.Number)
            return formula.Value;
        if (formula.Kind == FormulaKind.Time)
            return scope.View == View.Start ? Expr.Zero : Expr.Time;
        if (formula.Kind == FormulaKind.Name)
            return Lookup(formula, scope);
        Descend(formula.Line);
        var args = new Expr[formula.Args.Length];
        long size = 0;
        for (int i = 0; i < args.Length; i++)
        {
            args[i] = Resolve(formula.Args[i], scope);
            size += args[i].IsConstant ? 0 : args[i].Size;
        }
        CheckSize(size, 0, formula.Line);
        var result = Combine(formula, args, scope);
        depth--;
        CheckSize(result.Size, result.Depth, formula.Line);
        return result;
    }

    public static void CheckSize(long size, int depth, int line)
    {
        if (size > Limits.FormulaSize)
            throw Limits.Exceeded(
                line,
                "operations in a formula with its rules and functions written out",
                Limits.FormulaSize,
                "Simplify the formula."
            );
        if (depth > Limits.FormulaDepth)
            throw Limits.Exceeded(
                line,
                "levels in a formula with its rules and functions written out",
                Limits.FormulaDepth,
                "Simplify the formula."
            );
    }

    private Expr Combine(Formula formula, Expr[] args, Scope scope)
    {
        if (formula.Kind == FormulaKind.Sum)
            return Builtins.Chain(Op.Add, Op.Subtract, args, formula.Inverted);
        if (formula.Kind == FormulaKind.Product)
            return Builtins.Chain(Op.Multiply, Op.Divide, args, formula.Inverted);
        if (formula.Kind == FormulaKind.Call && model.Functions.TryGetValue(formula.Name, out var function))
            return args.Length == function.Places.Count
                ? Resolve(function.Body, new Scope(scope.View, null, function, args, DrawUnit: scope.DrawUnit))
                : throw WrongCount(formula, function);
        if (scope.DrawUnit is { } unit && Builtins.Draw(formula.Name, args, unit, ++draws) is { } draw)
            return draw;
        // Some built-in functions expand to a dozen operations for each argument.
        steps += 4 * args.Length;
        return Builtins.Apply(formula.Name, args) ?? throw Builtins.Unknown(formula, model);
    }

    private static ModelException WrongCount(Formula call, FunctionDescription function) =>
        Wording.At(
            call.Line,
            $"Function {Wording.Quote(call.Name)} takes {function.Places.Count} argument(s), but is given {call.Args.Length}."
        );

    private Expr Lookup(Formula name, Scope scope)
    {
        if (scope.Function is not null)
        {
            if (scope.Function.Places.TryGetValue(name.Name, out int place))
                return scope.Arguments[place];
        }
        else if (scope.Locals is not null && scope.Locals.TryGetValue(name.Name, out var local))
            return Value(local, scope.View);
        else if ((model.Find(name.Name) ?? overrides.Undeclared.GetValueOrDefault(name.Name)) is { } symbol)
            return scope.OnCounts && symbol.Kind == SymbolKind.Species ? Count(symbol) : Value(symbol, scope.View);
        if (!(model.HasNamedConstants || scope.OnCounts) || Builtins.Constant(name.Name) is not { } constant)
            throw Undefined(name, scope);
        return constant.ReadsTime && scope.View == View.Start ? Expr.Zero : constant;
    }

    /// <summary>A species' molecules while running.</summary>
    public Expr Count(Symbol species) =>
        (species.Rule ?? species.Rate) is not null
            ? Value(species, View.Running) * Scale(species, View.Running)
            : variables.GetValueOrDefault(species) ?? SnappedCount(species);

    private ModelException Undefined(Formula name, Scope scope)
    {
        string quoted = Wording.Quote(name.Name);
        if (scope.Function is { } function)
            return Wording.At(
                name.Line,
                $"Function {Wording.Quote(function.Name)} uses {quoted}, which is not among its arguments. Pass it as one."
            );
        string hint = name.Name is "t" or "Time" or "time"
            ? model.HasNamedConstants || scope.OnCounts
                ? " The clock is named 'time'."
                : " The clock is SBML's csymbol 'time'."
            : model.Suggest(name.Name);
        string cure = scope.OnCounts
            ? "Use a species, parameter or observable of the model."
            : "Correct the name, or give it a value.";
        return Wording.At(name.Line, $"{quoted} is not defined.{hint} {cure}");
    }

    private sealed record Scope(
        View View,
        Dictionary<string, Symbol>? Locals,
        FunctionDescription? Function,
        Expr[] Arguments,
        bool OnCounts = false,
        Expr? DrawUnit = null
    );
}

/// <summary>A parameter or fixed species that stays visible in a law's written form.</summary>
internal sealed record Placeholder(Expr Value, bool IsSpecies);
