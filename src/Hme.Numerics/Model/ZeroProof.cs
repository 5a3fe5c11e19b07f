namespace Hme.Numerics.Model;

/// <summary>Proves from its form that a formula is zero.</summary>
internal static class ZeroProof
{
    /// <summary>Whether the formula is zero, wherever it is defined, once the <paramref name="absent"/> variables are.</summary>
    public static bool IsZero(Expr e, Predicate<int> absent) =>
        e.Op switch
        {
            Op.Constant => e.Is(0),
            Op.Variable => absent(e.Index),
            Op.Multiply or Op.And => IsZero(e.Args[0], absent) || IsZero(e.Args[1], absent),
            Op.Subtract when e.Args[0].Equals(e.Args[1]) => true,
            Op.Add or Op.Subtract or Op.Min or Op.Max or Op.Or => IsZero(e.Args[0], absent)
                && IsZero(e.Args[1], absent),
            Op.Power => e.Args[1] is { IsConstant: true, Value: > 0 } && IsZero(e.Args[0], absent),
            Op.Divide or Op.Negate or Op.Abs or Op.Sqrt or Op.Floor or Op.Ceiling or Op.Sin or Op.Tanh => IsZero(
                e.Args[0],
                absent
            ),
            Op.If => IsZero(e.Args[1], absent) && IsZero(e.Args[2], absent),
            _ => false,
        };
}
