namespace Hme.Numerics.Model;

/// <summary>The operations of a formula. Truth values are 1 and 0. The numbers are stored in checkpoints: add, never renumber.</summary>
internal enum Op : byte
{
    Constant = 0,
    Variable = 1,
    Time = 2,

    Add = 10,
    Subtract = 11,
    Multiply = 12,
    Divide = 13,
    Power = 14,
    Min = 15,
    Max = 16,
    Less = 17,
    LessOrEqual = 18,
    Equal = 19,
    And = 20,
    Or = 21,

    /// <summary>A random draw: its mean, and a number that tells it from the event's other draws.</summary>
    Poisson = 22,

    Negate = 40,
    Not = 41,
    Abs = 42,
    Floor = 43,
    Ceiling = 44,
    Sqrt = 45,
    Exp = 46,
    Log = 47,
    Sin = 48,
    Cos = 49,
    Tan = 50,
    Asin = 51,
    Acos = 52,
    Atan = 53,
    Sinh = 54,
    Cosh = 55,
    Tanh = 56,
    Asinh = 57,
    Acosh = 58,
    Atanh = 59,
    Factorial = 60,

    /// <summary>Its argument, a function of time whose pieces join without a jump.</summary>
    Curve = 61,

    /// <summary>Condition, value when it is not zero, value otherwise.</summary>
    If = 80,

    /// <summary>A random draw: the trials, the chance of each, and a number that tells it from the event's other draws.</summary>
    Binomial = 81,
}

/// <summary>What each operation means on numbers.</summary>
internal static class Operations
{
    public static int Arity(this Op op) =>
        op switch
        {
            < Op.Add => 0,
            < Op.Negate => 2,
            < Op.If => 1,
            _ => 3,
        };

    /// <summary>Whether the result is a truth value or a whole number, so that it moves in steps.</summary>
    public static bool IsStep(this Op op) => op is Op.Less or Op.LessOrEqual or Op.Equal or Op.Floor or Op.Ceiling;

    /// <summary>Whether the result is random. Only <see cref="EventCascade"/> evaluates such a formula.</summary>
    public static bool IsDraw(this Op op) => op is Op.Poisson or Op.Binomial;

    public static double Apply(Op op, double a, double b) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Power => Math.Pow(a, b),
            Op.Min => Math.Min(a, b),
            Op.Max => Math.Max(a, b),
            Op.Less => a < b ? 1 : 0,
            Op.LessOrEqual => a <= b ? 1 : 0,
            Op.Equal => a == b ? 1 : 0,
            Op.And => a != 0 && b != 0 ? 1 : 0,
            Op.Or => a != 0 || b != 0 ? 1 : 0,
            Op.Negate => -a,
            Op.Not => a == 0 ? 1 : 0,
            Op.Abs => Math.Abs(a),
            Op.Floor => Math.Floor(a),
            Op.Ceiling => Math.Ceiling(a),
            Op.Sqrt => Math.Sqrt(a),
            Op.Exp => Math.Exp(a),
            Op.Log => Math.Log(a),
            Op.Sin => Math.Sin(a),
            Op.Cos => Math.Cos(a),
            Op.Tan => Math.Tan(a),
            Op.Asin => Math.Asin(a),
            Op.Acos => Math.Acos(a),
            Op.Atan => Math.Atan(a),
            Op.Sinh => Math.Sinh(a),
            Op.Cosh => Math.Cosh(a),
            Op.Tanh => Math.Tanh(a),
            Op.Asinh => Math.Asinh(a),
            Op.Acosh => Math.Acosh(a),
            Op.Atanh => Math.Atanh(a),
            Op.Factorial => Factorial(a),
            Op.Curve => a,
            _ => throw new ArgumentOutOfRangeException(nameof(op)),
        };

    private static double Factorial(double n) =>
        !(n >= 0) ? double.NaN
        : n > 170 ? double.PositiveInfinity
        : n == Math.Floor(n) ? MathNet.Numerics.SpecialFunctions.Factorial((int)n)
        : MathNet.Numerics.SpecialFunctions.Gamma(n + 1);
}
