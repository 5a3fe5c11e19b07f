using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>A law that drifts in time, as a product. Only the factor that drifts needs a bound; the other is read at every jump.</summary>
internal sealed record ThinnedLaw(Reaction Reaction, Expr Drifting, Expr Steady)
{
    public static ThinnedLaw Of(Reaction reaction)
    {
        var (drifting, steady) = Factors(reaction.Law);
        return new(reaction, drifting, steady);
    }

    private static (Expr Drifting, Expr Steady) Factors(Expr formula)
    {
        if (!CompiledSampler.DriftsInTime(formula))
            return (Expr.One, formula);
        if (formula.Op is not (Op.Multiply or Op.Divide))
            return (formula, Expr.One);
        var (first, second) = (Factors(formula.Args[0]), Factors(formula.Args[1]));
        return (
            Expr.Make(formula.Op, first.Drifting, second.Drifting),
            Expr.Make(formula.Op, first.Steady, second.Steady)
        );
    }
}
