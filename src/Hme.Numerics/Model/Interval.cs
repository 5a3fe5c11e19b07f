namespace Hme.Numerics.Model;

/// <summary>A range that holds every value of a formula while its inputs stay within theirs.</summary>
internal readonly struct Interval(double low, double high)
{
    public double Low { get; } = double.IsNaN(low) ? double.NegativeInfinity : low;

    public double High { get; } = double.IsNaN(high) ? double.PositiveInfinity : high;

    public bool IsPoint => Low == High;

    private static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    private bool HoldsZero => Low <= 0 && High >= 0;

    /// <summary>The range of the truth value.</summary>
    private Interval Truth => new(HoldsZero ? 0 : 1, Low == 0 && High == 0 ? 0 : 1);

    /// <summary>Encloses a formula whose variables lie between <paramref name="low"/> and <paramref name="high"/>.</summary>
    public static Interval Of(Expr formula, ReadOnlySpan<double> low, ReadOnlySpan<double> high, Interval time)
    {
        switch (formula.Op)
        {
            case Op.Constant:
                return new(formula.Value, formula.Value);
            case Op.Variable:
                return new(low[formula.Index], high[formula.Index]);
            case Op.Time:
                return time;
        }
        var a = Of(formula.Args[0], low, high, time);
        if (formula.Op != Op.If)
            return Apply(formula.Op, a, formula.Args.Length > 1 ? Of(formula.Args[1], low, high, time) : default);
        if (a.Truth.IsPoint)
            return Of(formula.Args[a.Truth.Low == 1 ? 1 : 2], low, high, time);

        // A piece of a function of time holds on its own side of the cut only.
        double? cut = formula.Args[0] is { Op: Op.Less, Args: [{ Op: Op.Time }, { IsConstant: true } at] }
            ? at.Value
            : null;
        var then = Of(formula.Args[1], low, high, new(time.Low, cut ?? time.High));
        var otherwise = Of(formula.Args[2], low, high, new(cut ?? time.Low, time.High));
        return new(Math.Min(then.Low, otherwise.Low), Math.Max(then.High, otherwise.High));
    }

    private static Interval Apply(Op op, Interval a, Interval b)
    {
        double At(double x, double y = 0) => Operations.Apply(op, x, y);
        if (a.IsPoint && b.IsPoint)
            return new(At(a.Low, b.Low), At(a.Low, b.Low));
        return op switch
        {
            Op.Subtract => new(a.Low - b.High, a.High - b.Low),
            Op.Negate or Op.Acos => new(At(a.High), At(a.Low)),
            Op.Multiply => Hull(
                Product(a.Low, b.Low),
                Product(a.Low, b.High),
                Product(a.High, b.Low),
                Product(a.High, b.High)
            ),
            Op.Divide when b.HoldsZero => All,
            Op.Divide => b.IsPoint
                ? Hull(a.Low / b.Low, a.High / b.Low)
                : Apply(Op.Multiply, a, new(1 / b.High, 1 / b.Low)),
            Op.Power => Power(a, b),
            Op.Less or Op.LessOrEqual => new(At(a.High, b.Low), At(a.Low, b.High)),
            Op.Equal => new(0, a.High < b.Low || b.High < a.Low ? 0 : 1),
            Op.And or Op.Or => new(At(a.Truth.Low, b.Truth.Low), At(a.Truth.High, b.Truth.High)),
            Op.Not => new(1 - a.Truth.High, 1 - a.Truth.Low),
            Op.Abs or Op.Cosh => Hull(At(a.Low), At(a.High), At(a.HoldsZero ? 0 : a.Low), At(a.High)),
            Op.Sin or Op.Cos => Wave(op, a),
            Op.Tan => Passes(a, Math.PI / 2, Math.PI) ? All : new(At(a.Low), At(a.High)),
            Op.Sqrt => new(At(Math.Max(0, a.Low)), At(a.High)),

            // The gamma function dips to 0.8856 between 0! and 1!.
            Op.Factorial => a.Low >= 1 ? new(At(a.Low), At(a.High)) : new(0.88, Math.Max(1, At(a.High))),

            // What remains rises with each argument.
            _ => new(At(a.Low, b.Low), At(a.High, b.High)),
        };
    }

    private static double Product(double x, double y) => x == 0 || y == 0 ? 0 : x * y;

    private static Interval Hull(double a, double b) => new(Math.Min(a, b), Math.Max(a, b));

    private static Interval Hull(double a, double b, double c, double d) =>
        new(Math.Min(Math.Min(a, b), Math.Min(c, d)), Math.Max(Math.Max(a, b), Math.Max(c, d)));

    private static Interval Power(Interval a, Interval b)
    {
        if (a.Low < 0 && b.IsPoint && b.Low == Math.Floor(b.Low))
        {
            if (b.Low % 2 != 0)
                return b.Low < 0 && a.HoldsZero ? All : Hull(Math.Pow(a.Low, b.Low), Math.Pow(a.High, b.Low));
            a = Apply(Op.Abs, a, default);
        }
        return a.Low < 0
            ? All
            : Hull(Math.Pow(a.Low, b.Low), Math.Pow(a.Low, b.High), Math.Pow(a.High, b.Low), Math.Pow(a.High, b.High));
    }

    private static Interval Wave(Op op, Interval a)
    {
        double crest = op == Op.Sin ? Math.PI / 2 : 0;
        var ends = Hull(Operations.Apply(op, a.Low, 0), Operations.Apply(op, a.High, 0));
        return new(Passes(a, crest + Math.PI, Math.Tau) ? -1 : ends.Low, Passes(a, crest, Math.Tau) ? 1 : ends.High);
    }

    private static bool Passes(Interval a, double point, double period) =>
        Math.Ceiling((a.Low - point) / period) <= Math.Floor((a.High - point) / period);
}
