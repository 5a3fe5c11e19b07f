namespace Hme.Numerics.Model;

/// <summary>Symbolic derivatives. A comparison or a rounding has the derivative 0, and a choice has that of the branch chosen.</summary>
/// <param name="subject">A variable, a slot or time.</param>
internal sealed class Differentiation(Expr subject)
{
    /// <summary>From an argument of this size on, the digamma function's series below is exact to rounding.</summary>
    private const int DigammaShift = 16;

    /// <summary>B_2k / 2k, the coefficients of that series in 1/x² (Abramowitz and Stegun 6.3.18).</summary>
    private static readonly double[] DigammaSeries = [1.0 / 12, -1.0 / 120, 1.0 / 252, -1.0 / 240, 1.0 / 132];

    private readonly Dictionary<Expr, Expr> known = new(ReferenceEqualityComparer.Instance);

    public Expr Of(Expr e)
    {
        if (subject.IsConstant ? !e.ReadsSlots : e.IsConstant)
            return Expr.Zero;
        if (e.Args.Length == 0 && e.Origin is null)
            return e.Op == subject.Op && e.Index == subject.Index ? Expr.One : Expr.Zero;
        if (!known.TryGetValue(e, out var derivative))
            known[e] = derivative = OfOperation(e.Origin ?? e, e);
        return derivative;
    }

    /// <summary>The chain rule where the outer slope may be infinite: what does not move adds nothing.</summary>
    private static Expr Chained(Expr slope, Expr inner) => Expr.If(Expr.Make(Op.Equal, inner, 0), 0, slope * inner);

    private static Expr Digamma(Expr x)
    {
        var shifted = x + DigammaShift;
        var series = Expr.Zero;
        for (int k = DigammaSeries.Length - 1; k >= 0; k--)
            series = (series + DigammaSeries[k]) / (shifted * shifted);
        var value = Expr.Make(Op.Log, shifted) - (0.5 / shifted) - series;
        for (int k = 0; k < DigammaShift; k++)
            value -= 1 / (x + k);
        return value;
    }

    private static Expr Slope(Op op, Expr a, Expr value) =>
        op switch
        {
            Op.Negate => -1,
            Op.Curve => 1,
            Op.Abs => Expr.If(Expr.Make(Op.Less, a, 0), -1, 1),
            Op.Exp => value,
            Op.Log => 1 / a,
            Op.Sin => Expr.Make(Op.Cos, a),
            Op.Cos => -Expr.Make(Op.Sin, a),
            Op.Tan => 1 + (value * value),
            Op.Asin => 1 / Expr.Make(Op.Sqrt, 1 - (a * a)),
            Op.Acos => -1 / Expr.Make(Op.Sqrt, 1 - (a * a)),
            Op.Atan => 1 / (1 + (a * a)),
            Op.Sinh => Expr.Make(Op.Cosh, a),
            Op.Cosh => Expr.Make(Op.Sinh, a),
            Op.Tanh => 1 - (value * value),
            Op.Asinh => 1 / Expr.Make(Op.Sqrt, (a * a) + 1),
            Op.Acosh => 1 / Expr.Make(Op.Sqrt, (a * a) - 1),
            Op.Atanh => 1 / (1 - (a * a)),
            Op.Factorial => value * Digamma(a + 1),
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    private Expr OfOperation(Expr operation, Expr value)
    {
        var op = operation.Op;
        if (op.IsStep() || op.IsDraw() || op is Op.And or Op.Or or Op.Not)
            return Expr.Zero;
        var (a, b) = (operation.Args[op == Op.If ? 1 : 0], operation.Args[^1]);
        var (da, db) = (Of(a), Of(b));
        if (da.Is(0) && db.Is(0))
            return Expr.Zero;
        return op switch
        {
            Op.If => Expr.If(operation.Args[0], da, db),
            Op.Add => da + db,
            Op.Subtract => da - db,
            Op.Multiply => (da * b) + (a * db),
            Op.Divide => (da - (value * db)) / b,
            Op.Min => Expr.If(Expr.Make(Op.Less, b, a), db, da),
            Op.Max => Expr.If(Expr.Make(Op.Less, a, b), db, da),
            Op.Sqrt => Chained(0.5 / value, da),

            // 0^b stays 0 as b moves, although the logarithm is infinite.
            Op.Power => Chained(Chained(Expr.Make(Op.Power, a, b - 1), b), da)
                + (Chained(Expr.Make(Op.Log, a), value) * db),
            _ => Slope(op, a, value) * da,
        };
    }
}
