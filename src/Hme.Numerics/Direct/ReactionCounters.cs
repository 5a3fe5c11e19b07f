using Hme.Numerics.Model;

namespace Hme.Numerics.Direct;

/// <summary>Counts the firings of reactions in species of the same names.</summary>
internal static class ReactionCounters
{
    public static ReactionNetwork Add(ReactionNetwork network, string[] counted)
    {
        if (counted.Length == 0)
            return network;
        return network.With(
            species: [.. network.Species, .. Array.ConvertAll(counted, name => new Species(name, 0))],
            reactions: Array.ConvertAll(network.Reactions, reaction =>
                Array.IndexOf(counted, reaction.Name) is >= 0 and var place
                    ? reaction with
                    {
                        Change = [.. reaction.Change, new(network.Species.Length + place, 1)],
                    }
                    : reaction
            )
        );
    }
}
