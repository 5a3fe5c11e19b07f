using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>Writes the operators and functions of MathML and Antimony in the operations of <see cref="Expr"/>.</summary>
internal static class Builtins
{
    /// <summary>Chains up to this length keep the order in which they were written; longer ones become balanced trees.</summary>
    private const int LongestChain = 16;

    /// <summary>The meaning of a name that an infix model does not define itself.</summary>
    public static Expr? Constant(string name) =>
        name switch
        {
            "time" => Expr.Time,
            "pi" => Math.PI,
            "exponentiale" => Math.E,
            "avogadro" => MathMLReader.Avogadro,
            "true" or "True" or "TRUE" => Expr.One,
            "false" or "False" or "FALSE" => Expr.Zero,
            "inf" or "INF" or "infinity" => double.PositiveInfinity,
            "NaN" or "nan" or "NAN" or "notanumber" => double.NaN,
            _ => (Expr?)null,
        };

    /// <summary>A sum or product, some of whose parts are subtracted or divide.</summary>
    public static Expr Chain(Op op, Op inverse, Expr[] args, bool[] inverted)
    {
        if (args.Length <= LongestChain)
        {
            var result = args[0];
            for (int i = 1; i < args.Length; i++)
                result = Expr.Make(inverted[i] ? inverse : op, result, args[i]);
            return result;
        }
        // In the second half, a - b - c + d becomes a - (b + c - d).
        int half = args.Length / 2;
        var rest = new bool[args.Length - half];
        for (int i = 0; i < rest.Length; i++)
            rest[i] = inverted[half + i] != inverted[half];
        return Expr.Make(
            inverted[half] ? inverse : op,
            Chain(op, inverse, args[..half], inverted[..half]),
            Chain(op, inverse, args[half..], rest)
        );
    }

    public static Expr Join(Op op, Expr[] args, Expr empty) =>
        args.Length == 0 ? empty : Chain(op, op, args, new bool[args.Length]);

    /// <summary>Null if there is no such function of that many arguments.</summary>
    public static Expr? Apply(string name, Expr[] args) =>
        name switch
        {
            "plus" => Join(Op.Add, args, Expr.Zero),
            "times" => Join(Op.Multiply, args, Expr.One),
            "and" => Join(Op.And, args, Expr.One),
            "or" => Join(Op.Or, args, Expr.Zero),
            "xor" => Remainder(Join(Op.Add, Array.ConvertAll(args, arg => Not(Not(arg))), Expr.Zero), 2),
            "min" when args.Length > 0 => Join(Op.Min, args, Expr.Zero),
            "max" when args.Length > 0 => Join(Op.Max, args, Expr.Zero),
            "piecewise" when args.Length > 0 => Piecewise(
                args,
                0,
                args.Length / 2,
                args.Length % 2 == 1 ? args[^1] : double.NaN
            ),
            "lt" or "leq" or "gt" or "geq" or "eq" or "equals" when args.Length > 1 => Relation(name, args),
            _ => args.Length == 1 ? Unary(name, args[0])
            : args.Length == 2 ? Binary(name, args[0], args[1])
            : null,
        };

    /// <summary>A draw that events can make, or null. It counts molecules, of which one unit holds <paramref name="unit"/>.</summary>
    public static Expr? Draw(string name, Expr[] args, Expr unit, int number) =>
        (name, args) switch
        {
            ("binomial", [var trials, var chance]) => Expr.Make(Op.Binomial, trials * unit, chance, number) / unit,
            ("poisson", [var mean]) => Expr.Make(Op.Poisson, mean * unit, number) / unit,
            ("bernoulli", [var chance]) => Expr.Make(Op.Binomial, 1, chance, number),
            _ => null,
        };

    public static ModelException Unknown(Formula call, ModelDescription model)
    {
        string name = Wording.Quote(call.Name);
        return call.Name switch
        {
            "delay" or "rateOf" => Wording.Unsupported(
                call.Line,
                $"The function {name}",
                "Rewrite the formula without it, for example with intermediate species."
            ),
            "normal"
            or "uniform"
            or "poisson"
            or "binomial"
            or "bernoulli"
            or "exponential"
            or "gamma"
            or "lognormal"
            or "cauchy"
            or "chisquare"
            or "laplace"
            or "chisquared"
            or "rayleigh"
            or "truncatedNormal"
            or "truncatedExponential"
            or "truncatedGamma"
            or "truncatedPoisson" => Wording.Unsupported(
                call.Line,
                $"The random draw {name} in this place or form",
                "Only an event's assignment may draw, from binomial(n, p), bernoulli(p) or poisson(m)."
            ),
            _ when (Apply(call.Name, [Expr.Time]) ?? Apply(call.Name, [Expr.Time, Expr.Time])) is not null =>
                Wording.At(
                    call.Line,
                    $"The function {name} does not take {call.Args.Length} argument(s). Check its commas and parentheses."
                ),
            _ when model.Find(call.Name) is not null => Wording.At(
                call.Line,
                $"{name} is not a function. Write '*' to multiply."
            ),
            _ => Wording.At(
                call.Line,
                $"The function {name} is unknown.{NearMatches.Suggest(call.Name, model.Functions.Keys)} Define it, or rewrite the formula."
            ),
        };
    }

    private static Expr Not(Expr a) => Expr.Make(Op.Not, a);

    private static Expr Log(Expr a) => Expr.Make(Op.Log, a);

    // Powers of the base come out whole only when the logarithm is taken directly.
    private static Expr Log(Expr radix, Expr a) =>
        a.IsConstant && radix.Is(10) ? (Log(a) / Log(radix)).RoundedTo(Math.Log10(a.Value))
        : a.IsConstant && radix.Is(2) ? (Log(a) / Log(radix)).RoundedTo(Math.Log2(a.Value))
        : Log(a) / Log(radix);

    private static Expr Truncate(Expr a) =>
        Expr.If(Expr.Make(Op.Less, a, 0), Expr.Make(Op.Ceiling, a), Expr.Make(Op.Floor, a));

    private static Expr Remainder(Expr a, Expr b) => a - (b * Truncate(a / b));

    private static Expr Relation(string name, Expr[] args)
    {
        var links = new Expr[args.Length - 1];
        var op =
            name is "eq" or "equals" ? Op.Equal
            : name is "lt" or "gt" ? Op.Less
            : Op.LessOrEqual;
        for (int i = 0; i < links.Length; i++)
            links[i] = name is "gt" or "geq"
                ? Expr.Make(op, args[i + 1], args[i])
                : Expr.Make(op, args[i], args[i + 1]);
        return Join(Op.And, links, Expr.One);
    }

    // A long table of pieces is halved: the first half applies when any of its conditions holds.
    private static Expr Piecewise(Expr[] args, int first, int count, Expr otherwise)
    {
        if (count <= LongestChain)
        {
            for (int i = first + count - 1; i >= first; i--)
                otherwise = Expr.If(args[(2 * i) + 1], args[2 * i], otherwise);
            return otherwise;
        }
        var conditions = new Expr[count / 2];
        for (int i = 0; i < conditions.Length; i++)
            conditions[i] = args[(2 * (first + i)) + 1];
        int half = conditions.Length;
        return Expr.If(
            Join(Op.Or, conditions, Expr.Zero),
            Piecewise(args, first, half, Expr.Zero),
            Piecewise(args, first + half, count - half, otherwise)
        );
    }

    private static Expr? Binary(string name, Expr a, Expr b) =>
        name switch
        {
            "minus" => a - b,
            "divide" => a / b,
            "power" or "pow" => Expr.Make(Op.Power, a, b),
            "root" => a.Is(2) ? Expr.Make(Op.Sqrt, b) : Expr.Make(Op.Power, b, 1 / a),
            "log" => Log(a, b),
            "neq" => Not(Expr.Make(Op.Equal, a, b)),
            "implies" => Expr.Make(Op.Or, Not(a), b),
            "quotient" => Truncate(a / b),
            "rem" => Remainder(a, b),
            _ => null,
        };

    private static Expr? Unary(string name, Expr a) =>
        name switch
        {
            "minus" => -a,
            "not" => Not(a),
            "abs" => Expr.Make(Op.Abs, a),
            "floor" => Expr.Make(Op.Floor, a),
            "ceiling" or "ceil" => Expr.Make(Op.Ceiling, a),
            "sqr" => Expr.Make(Op.Power, a, 2),
            "sqrt" or "root" => Expr.Make(Op.Sqrt, a),
            "exp" => Expr.Make(Op.Exp, a),
            "ln" or "log" => Log(a),
            "log10" => Log(10, a),
            "factorial" => Expr.Make(Op.Factorial, a),
            "sin" => Expr.Make(Op.Sin, a),
            "cos" => Expr.Make(Op.Cos, a),
            "tan" => Expr.Make(Op.Tan, a),
            "sinh" => Expr.Make(Op.Sinh, a),
            "cosh" => Expr.Make(Op.Cosh, a),
            "tanh" => Expr.Make(Op.Tanh, a),
            "sec" => 1 / Expr.Make(Op.Cos, a),
            "csc" => 1 / Expr.Make(Op.Sin, a),
            "cot" => 1 / Expr.Make(Op.Tan, a),
            "sech" => 1 / Expr.Make(Op.Cosh, a),
            "csch" => 1 / Expr.Make(Op.Sinh, a),
            "coth" => 1 / Expr.Make(Op.Tanh, a),
            "arcsin" or "asin" => Expr.Make(Op.Asin, a),
            "arccos" or "acos" => Expr.Make(Op.Acos, a),
            "arctan" or "atan" => Expr.Make(Op.Atan, a),
            "arcsinh" or "asinh" => Expr.Make(Op.Asinh, a),
            "arccosh" or "acosh" => Expr.Make(Op.Acosh, a),
            "arctanh" or "atanh" => Expr.Make(Op.Atanh, a),
            "arcsec" or "asec" => Expr.Make(Op.Acos, 1 / a),
            "arccsc" or "acsc" => Expr.Make(Op.Asin, 1 / a),
            "arccot" or "acot" => Expr.Make(Op.Atan, 1 / a),
            "arcsech" or "asech" => Expr.Make(Op.Acosh, 1 / a),
            "arccsch" or "acsch" => Expr.Make(Op.Asinh, 1 / a),
            "arccoth" or "acoth" => Expr.Make(Op.Atanh, 1 / a),
            _ => null,
        };
}
