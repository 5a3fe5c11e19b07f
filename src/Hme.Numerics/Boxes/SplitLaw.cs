using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Boxes;

/// <summary>A law as a product of two factors, so that a table for one line and a number for each line give it in all states.</summary>
/// <param name="Along">The factor that changes along a line.</param>
/// <param name="Across">The factor that does not.</param>
/// <param name="DiffersByLine">Whether the first factor reads other axes too, and so needs a table for each line.</param>
internal sealed record SplitLaw(Expr Along, Expr Across, bool DiffersByLine)
{
    public static SplitLaw Of(Expr law, LinearForm[] counts, int lineAxis)
    {
        bool ChangesAlong(int species) => counts[species].Label[lineAxis] != 0;
        bool ChangesAcross(int species) =>
            Array.FindAll(counts[species].Label, weight => weight != 0).Length > (ChangesAlong(species) ? 1 : 0);
        var (along, across) = Factors(law, ChangesAlong);
        return new(along, across, along.Reads(ChangesAcross));
    }

    private static (Expr Along, Expr Across) Factors(Expr formula, Predicate<int> changesAlong)
    {
        if (!formula.Reads(changesAlong))
            return (Expr.One, formula);
        if (formula.Op is not (Op.Multiply or Op.Divide))
            return (formula, Expr.One);
        var first = Factors(formula.Args[0], changesAlong);
        var second = Factors(formula.Args[1], changesAlong);
        return (Expr.Make(formula.Op, first.Along, second.Along), Expr.Make(formula.Op, first.Across, second.Across));
    }
}
