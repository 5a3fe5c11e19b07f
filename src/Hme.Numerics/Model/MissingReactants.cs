namespace Hme.Numerics.Model;

/// <summary>A reaction cannot fire without its reactants, whatever its law says. This finds and words the cases where that matters.</summary>
internal static class MissingReactants
{
    /// <summary>Whether the law can be positive while the reactant is short. False is certain; true may never come to pass.</summary>
    public static bool CanBeBlocked(Reaction r, Term reactant)
    {
        int shortCounts = r.Law.Reads(reactant.Species) ? reactant.Count : 1;
        for (int count = 0; count < shortCounts; count++)
        {
            var law = r.Law.Substitute(index =>
                index == reactant.Species ? Expr.Constant(count) : Expr.Variable(index)
            );
            if (!(law.IsConstant && law.Value <= 0) && !ZeroProof.IsZero(law, _ => false))
                return true;
        }
        return false;
    }
}
