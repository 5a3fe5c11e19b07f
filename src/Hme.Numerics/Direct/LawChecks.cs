using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>Looks for laws and events that misbehave in the states that a solution really visits.</summary>
internal sealed class LawChecks(ReactionNetwork network)
{
    /// <summary>The set reaches far into the tails, and a fault there changes nothing.</summary>
    private const double Negligible = 1e-12;

    /// <summary>Below this probability a blocked reaction is not worth a warning.</summary>
    private const double Notable = 1e-6;

    /// <summary>The reactions whose law was positive in states without their reactants.</summary>
    public List<int> Blocked { get; } = [];

    /// <param name="states">The state set.</param>
    /// <param name="matrix">Its generator.</param>
    /// <param name="occupation">The time spent in each state.</param>
    /// <param name="span">The time spent in all.</param>
    /// <param name="time">When the laws are read.</param>
    /// <exception cref="ModelException">A law is no propensity, or an event cannot be carried out.</exception>
    public void Check(StateSet states, RateMatrix matrix, double[] occupation, double span, double time)
    {
        foreach (var (jump, reason) in states.FaultyJumps)
        {
            if (jump < matrix.Jumps && occupation[matrix.Source[jump]] * matrix.Rate[jump] > Negligible)
                throw new ModelException(reason);
        }
        for (int j = 0; j < network.Reactions.Length; j++)
        {
            var reaction = network.Reactions[j];
            double[] values = states.Structure.Formulas.Evaluate(reaction.Law, time);
            double blocked = 0;
            for (int i = 0; i < matrix.Size; i++)
            {
                if (values[i] == 0 || occupation[i] == 0)
                    continue;
                double visits = occupation[i] * (matrix.Outflow[i] + (1 / span));
                if (!reaction.CanFire(states[i]))
                    blocked += values[i] > 0 ? Math.Min(visits, occupation[i] * (values[i] + (1 / span))) : 0;
                else if (!Counts.IsPropensity(values[i]) && visits > Negligible)
                    throw new ModelException(Counts.BadPropensity(network, reaction, states[i].ToArray(), time));
            }
            if (blocked > Notable && !Blocked.Contains(j))
                Blocked.Add(j);
        }
    }
}
