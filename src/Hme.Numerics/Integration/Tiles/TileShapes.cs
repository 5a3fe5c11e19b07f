using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>Chooses the sides of tiles and blocks. Large tiles have less edge for their volume; small ones follow the window closely.</summary>
internal static class TileShapes
{
    /// <summary>A tile's moments and fluxes should stay near the size of the first-level cache.</summary>
    private const int CachedNumbers = 8192;

    private const int MaxTileStates = 1024;
    private const int MinTileStates = 32;
    private const int UnknownWidth = 128;

    /// <summary>A block this large takes far longer to advance than its messages take to send.</summary>
    private const int DefaultBlockStates = 32_768;

    public static int[] Tile(MomentLayout layout)
    {
        var (plan, partition) = (layout.Plan, layout.Partition);
        var (widths, sides) = (new int[partition.Axes], new int[partition.Axes]);
        for (int axis = 0; axis < sides.Length; axis++)
        {
            int named = Array.IndexOf(plan.Slow, partition.Names[partition.Leader(axis)]);
            widths[axis] =
                named >= 0 && named < plan.Widths.Length && plan.Widths[named] > 0 ? plan.Widths[named] : UnknownWidth;
            sides[axis] = 1;
        }

        // With three wide axes the edges cost more than leaving the cache does.
        int cached =
            CachedNumbers
            * (
                Array.FindAll(widths, width => width > 30).Length > 2 ? 4
                : layout.Order == 0 ? 2
                : 1
            )
            / (layout.Moments.Length * (2 + layout.Channels.Count));
        int limit = Math.Min(
            plan.StatesPerBlock > 0 ? plan.StatesPerBlock : int.MaxValue,
            Math.Clamp(cached, 128, MaxTileStates)
        );
        for (int states = 1, longest = 1; 2 * states <= limit && sides.Length > 0; states *= 2)
        {
            // Double the side that leaves most tiles along its axis, favouring the longest so that rows fill whole vectors.
            int best = 0;
            double Tiles(int axis) =>
                (double)widths[axis]
                / sides[axis]
                * (sides[axis] == longest && longest < 32 ? 2 : 1)
                / Math.Sqrt(sides[axis]);
            for (int axis = 1; axis < sides.Length; axis++)
                best = Tiles(axis) > Tiles(best) ? axis : best;
            if (widths[best] < (states < MinTileStates ? 1.01 : 5) * sides[best] && states >= 8)
                break;
            longest = Math.Max(longest, sides[best] *= 2);
        }
        return sides;
    }

    /// <summary>As near a cube as the tile allows, with at most the wanted number of states.</summary>
    public static int[] Block(int[] tile, int statesPerBlock)
    {
        var sides = (int[])tile.Clone();
        long limit = statesPerBlock > 0 ? statesPerBlock : DefaultBlockStates,
            states = 1;
        foreach (int side in sides)
            states *= side;
        for (; 2 * states <= limit && sides.Length > 0; states *= 2)
        {
            // An axis on which a tile has one value is short, such as a promoter's state: it needs one doubling at most.
            int Length(int axis) => tile[axis] == 1 && sides[axis] > 1 ? int.MaxValue : sides[axis];
            int shortest = 0;
            for (int axis = 1; axis < sides.Length; axis++)
                shortest = Length(axis) < Length(shortest) ? axis : shortest;
            sides[shortest] *= 2;
        }
        return sides;
    }
}
