using Hme.Numerics.Integration;

namespace Hme.Actors.Halos;

/// <summary>What flows from one block into another in one stage.</summary>
internal sealed record Halo(long Round, int Stage, GridIndex Source, GridIndex Target, ReadOnlyMemory<double> Values)
{
    /// <summary>The bundle in which the values came from another node. Release it once they are read.</summary>
    public HaloBundle? Bundle { get; init; }
}
