namespace Hme.Numerics.Reading;

internal enum FormulaKind
{
    Number,
    Name,
    Time,
    Sum,
    Product,

    /// <summary>An operator or function of MathML, under its MathML name.</summary>
    Builtin,

    /// <summary>A function of the model or, failing that, a built-in one.</summary>
    Call,
}

/// <summary>A formula as written, with its names not yet looked up. Sums and products are flat, so length costs no depth.</summary>
internal sealed class Formula
{
    private Formula(FormulaKind kind, int line) => (Kind, Line) = (kind, line);

    public FormulaKind Kind { get; }

    public int Line { get; }

    public double Value { get; private init; }

    public string Name { get; private init; } = "";

    public Formula[] Args { get; private init; } = [];

    /// <summary>Which terms of a sum are subtracted, or which factors of a product divide. The first never is.</summary>
    public bool[] Inverted { get; private init; } = [];

    public static Formula Constant(double value, int line) => new(FormulaKind.Number, line) { Value = value };

    /// <summary>A number with a unit after it, as in "6 mole".</summary>
    public static Formula Measure(double value, string unit, int line) =>
        new(FormulaKind.Number, line) { Value = value, Name = unit };

    public static Formula Reference(string name, int line) => new(FormulaKind.Name, line) { Name = name };

    public static Formula Time(int line) => new(FormulaKind.Time, line);

    public static Formula Builtin(string name, int line, params Formula[] args) =>
        new(FormulaKind.Builtin, line) { Name = name, Args = args };

    public static Formula Call(string name, int line, Formula[] args) =>
        new(FormulaKind.Call, line) { Name = name, Args = args };

    public static Formula Chain(FormulaKind kind, List<Formula> args, List<bool> inverted) =>
        args.Count == 1 ? args[0] : new(kind, args[0].Line) { Args = args.ToArray(), Inverted = inverted.ToArray() };

    /// <summary>Whether the formula itself holds a wanted name.</summary>
    public bool Names(Predicate<string> wanted) =>
        Kind == FormulaKind.Name ? wanted(Name) : Array.Exists(Args, arg => arg.Names(wanted));
}
