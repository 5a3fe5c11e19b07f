using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>Cancels factors of a product. The backward part of S*(1 - P/(S*K)) is P/K, which holds at S = 0 too.</summary>
internal static class Cancelling
{
    private const int MostFactors = 64;

    public static Expr Cancel(Expr product)
    {
        var (above, below) = (new List<Expr>(), new List<Expr>());
        Collect(product, above, below);
        if (
            above.Count + below.Count > MostFactors
            || below.RemoveAll(factor => factor.ReadsVariables && above.Remove(factor)) == 0
        )
            return product;
        return Builtins.Join(Op.Multiply, [.. above], Expr.One) / Builtins.Join(Op.Multiply, [.. below], Expr.One);
    }

    private static void Collect(Expr e, List<Expr> above, List<Expr> below)
    {
        if (e.Op is Op.Multiply or Op.Divide)
        {
            Collect(e.Args[0], above, below);
            Collect(e.Args[1], e.Op == Op.Multiply ? above : below, e.Op == Op.Multiply ? below : above);
        }
        else
            above.Add(e);
    }
}
