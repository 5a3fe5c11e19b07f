using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// The axes on which a tile has one value, such as a promoter's state. A reaction that lacks a reactant there is off in
/// the whole tile, which then gets a kernel without it and no links for it.
/// </summary>
internal sealed class FlatAxes
{
    /// <summary>Each further axis would double the kernels to compile.</summary>
    private const int MaxAxes = 2;

    /// <summary>Smaller tiles make a window too small to repay another kernel.</summary>
    private const int LeastTileStates = 32;

    private readonly MomentLayout layout;
    private readonly Tiling tiling;

    /// <summary>For each count, whether those axes alone decide it.</summary>
    private readonly bool[] isFixed;
    private readonly int axes;

    public FlatAxes(MomentLayout layout, Tiling tiling)
    {
        this.layout = layout;
        this.tiling = tiling;
        var counts = layout.Partition.Counts;
        isFixed = Array.ConvertAll(counts, count => !count.IsFast);
        for (int axis = 0; axis < tiling.Sides.Length; axis++)
        {
            if (tiling.Sides[axis] == 1 && tiling.States >= LeastTileStates && axes < MaxAxes)
            {
                axes++;
                continue;
            }
            for (int i = 0; i < counts.Length; i++)
                isFixed[i] &= counts[i].Label[axis] == 0;
        }
    }

    public IdleReactions IdleIn(GridIndex tile)
    {
        if (axes == 0)
            return default;
        int[] label = new int[tiling.Sides.Length];
        double[] counts = new double[isFixed.Length];
        tiling.LabelOf(tile, 0, label);
        layout.Partition.CountsAt(label, counts);
        var reactions = layout.Plan.Network.Reactions;
        long bits = 0;
        for (int j = 0; j < Math.Min(reactions.Length, IdleReactions.MaxReactions); j++)
        {
            foreach (var reactant in reactions[j].Reactants)
                bits |= isFixed[reactant.Species] && counts[reactant.Species] < reactant.Count ? 1L << j : 0;
        }
        return new(bits);
    }
}
