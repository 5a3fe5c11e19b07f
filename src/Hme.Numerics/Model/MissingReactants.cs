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

    public static string Warning(ReactionNetwork n, int reaction)
    {
        var r = n.Reactions[reaction];
        var blockers = Array.FindAll(r.Reactants, term => CanBeBlocked(r, term));
        var needs = new List<string>();
        var unread = new List<string>();
        foreach (var term in blockers.Length > 0 ? blockers : r.Reactants)
        {
            string name = n.Species[term.Species].Name;
            needs.Add(term.Count == 1 ? $"no {n.Names.Quote(name)}" : $"fewer than {term.Count} {n.Names.Quote(name)}");
            if (!Array.Exists(n.Reactions, other => other.Law.Reads(term.Species)))
                unread.Add(name);
        }
        string warning =
            $"Reaction {n.Names.Quote(r.Name)} is blocked in states with {string.Join(" or ", needs)}, although its law is positive there.";
        return unread.Count == 0
            ? warning
            : $"{warning} No law reads {n.Names.Reword(Wording.List(unread))}: for a source that never runs out, use --boundary {string.Join(',', unread)}.";
    }
}
