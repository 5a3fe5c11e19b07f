using Hme.Numerics.MeanField;

namespace Hme.Numerics.Direct;

/// <summary>The places where a network could stay for long, which a state set must hold before its limit can be believed.</summary>
internal sealed class RequiredBasins
{
    /// <summary>A smaller mean is taken for a species that has died out.</summary>
    private const double Extinct = 1e-5;

    private readonly StateSet states;
    private readonly RateEquations equations;
    private readonly Basins basins;

    public RequiredBasins(StateSet states, ReactionNetwork network, double[] from)
    {
        this.states = states;
        equations = new(network, 0, new bool[from.Length], states.Work);
        basins = new(equations, from);
    }

    /// <summary>Whether every attractor is in the set, and every probe that is left more slowly than <paramref name="slowest"/>.</summary>
    public bool AreAllIn(double slowest) =>
        basins.Attractors.TrueForAll(attractor => Holds(attractor.End, attractor.IsMoving ? 4 : 1))
        && basins.Probes.TrueForAll(probe => equations.TotalRate(probe) > slowest || Holds(probe, 1));

    /// <summary>Some state lies within a few Poisson deviations of the point, and each count is reached, rounded up.</summary>
    private bool Holds(double[] point, double deviations)
    {
        // The rate equations know nothing of events, so they do not place a species that an event sets.
        bool[] isSet = [.. point.Select((_, i) => Array.Exists(states.Network.Events, e => e.Sets(i)))];
        bool[] isReached = [.. point.Select((count, i) => isSet[i] || count < Extinct)];
        bool isNear = false;
        for (int k = 0; k < states.Count; k++)
        {
            var state = states[k];
            bool near = true;
            for (int i = 0; i < point.Length; i++)
            {
                isReached[i] |= state[i] >= point[i] * (1 - 1e-3);
                near &=
                    isSet[i]
                    || Math.Abs(state[i] - point[i])
                        < (point[i] < Extinct ? 0.5 : 1 + (deviations * Math.Sqrt(point[i])));
            }
            isNear |= near;
        }
        return isNear && Array.TrueForAll(isReached, reached => reached);
    }
}
