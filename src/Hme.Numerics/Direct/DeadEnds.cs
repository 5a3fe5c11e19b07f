using Hme.Numerics.Model;

namespace Hme.Numerics.Direct;

/// <summary>Proves that a condition can never hold again from a state, as when the species that it needs has died out.</summary>
internal sealed class DeadEnds(ReactionNetwork network, Expr condition)
{
    private const double AnyCount = 1e18;

    /// <summary>Finds the counts that nothing can change any more, and asks whether they alone make the condition false.</summary>
    public bool Holds(ReadOnlySpan<double> state)
    {
        double[] counts = state.ToArray();
        var isFixed = new bool[counts.Length];
        for (int i = 0; i < counts.Length; i++)
            isFixed[i] = !Array.Exists(network.Events, e => e.Sets(i) && !e.Trigger.Equals(condition));
        for (bool changed = true; changed; )
        {
            changed = false;
            foreach (var reaction in network.Reactions)
            {
                if (
                    !Array.Exists(reaction.Change, term => isFixed[term.Species]) || IsSilent(reaction, counts, isFixed)
                )
                    continue;
                Array.ForEach(reaction.Change, term => isFixed[term.Species] = false);
                changed = true;
            }
        }
        var low = new double[counts.Length];
        var high = new double[counts.Length];
        for (int i = 0; i < counts.Length; i++)
        {
            // A count that no reaction raises can only fall, and one that none lowers can only rise.
            bool Moves(int sign) =>
                !isFixed[i]
                && (
                    Array.Exists(network.Events, e => e.Sets(i))
                    || Array.Exists(network.Reactions, r => sign * r.ChangeOf(i) > 0 && !IsSilent(r, counts, isFixed))
                );
            low[i] = Moves(-1) ? 0 : counts[i];
            high[i] = Moves(1) ? AnyCount : counts[i];
        }
        return Interval.Of(condition, low, high, default) is { Low: 0, High: 0 };
    }

    private static bool IsSilent(Reaction reaction, double[] counts, bool[] isFixed)
    {
        if (Array.Exists(reaction.Reactants, term => isFixed[term.Species] && counts[term.Species] < term.Count))
            return true;
        var law = reaction.Law.Substitute(i => isFixed[i] ? counts[i] : Expr.Variable(i));
        return law.IsConstant ? law.Value <= 0 : ZeroProof.IsZero(law, _ => false);
    }
}
