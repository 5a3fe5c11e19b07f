using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Integration;

/// <summary>All that follows from a plan, shared by the solve controller and every block in a process.</summary>
internal sealed class CompiledPlan
{
    private readonly Stack<TileWorkspace> workspaces = new();

    public CompiledPlan(Plan plan, VectorSet? vectors = null)
    {
        if (Array.Find(plan.Network.Events, e => e.Draws) is { } drawing)
            throw new ModelException(
                $"Event {plan.Network.Names.Quote(drawing.Name)} draws at random, which the moment equations cannot follow. Leave out --slow, or use --method simulation."
            )
            {
                IsSizeLimit = true,
            };
        Plan = plan;
        Partition = new(plan);
        Layout = new(plan, Partition);
        Tiling = new(Layout, TileShapes.Tile(Layout));
        BlockShape = TileShapes.Block(Tiling.Sides, plan.StatesPerBlock);
        FlatAxes = new(Layout, Tiling);
        Links = new(Layout, Tiling, FlatAxes);
        Kernel = new(Layout, Tiling, vectors ?? VectorSet.Widest);
        DerivativeCost =
            (
                Layout.Moments.Length
                * (6 + (4 * Layout.Channels.Count) + (Partition.Moves.Length * (Layout.NeedsClosure ? 3 : 1)))
            ) + (1500.0 / StatesPerTile);
    }

    public Plan Plan { get; }

    public Partition Partition { get; }

    public MomentLayout Layout { get; }

    public Tiling Tiling { get; }

    public FlatAxes FlatAxes { get; }

    public TileLinks Links { get; }

    public Kernel Kernel { get; }

    /// <summary>The slow states along each axis of a block.</summary>
    public int[] BlockShape { get; }

    public int StatesPerTile => Tiling.States;

    /// <summary>A tile's registers and planes, with an allowance for its parcels and links.</summary>
    public long BytesPerState =>
        (
            (8L * (Tile.Length(this) + (Layout.Moments.Length * Tiling.Stride * Math.Min(6, Layout.Channels.Count))))
            + 400
            + (300 * Layout.Channels.Count)
        ) / Tiling.States;

    /// <summary>About how many operations one derivative takes for each state, the tile's own overhead included.</summary>
    public double DerivativeCost { get; }

    public GridIndex BlockOf(GridIndex tile)
    {
        var block = new int[BlockShape.Length];
        for (int axis = 0; axis < block.Length; axis++)
            block[axis] = Tiling.FloorDivide(tile.Coordinates[axis], BlockShape[axis] / Tiling.Sides[axis]);
        return new(block);
    }

    /// <summary>Whether a block must know that a tile exists: it owns it, or flux may pass between them.</summary>
    public bool Concerns(GridIndex block, GridIndex tile)
    {
        for (int axis = 0; Links.IsLocal && axis < BlockShape.Length; axis++)
        {
            long tiles = BlockShape[axis] / Tiling.Sides[axis],
                offset = tile.Coordinates[axis] - (block.Coordinates[axis] * tiles);
            if (offset < -Links.Reach[axis] || offset >= tiles + Links.Reach[axis])
                return false;
        }
        return true;
    }

    /// <summary>Whether any tile of one block may concern the other.</summary>
    public bool AreNear(GridIndex block, GridIndex other)
    {
        for (int axis = 0; Links.IsLocal && axis < BlockShape.Length; axis++)
        {
            if (
                (Math.Abs((long)block.Coordinates[axis] - other.Coordinates[axis]) - 1)
                    * (BlockShape[axis] / Tiling.Sides[axis])
                >= Links.Reach[axis]
            )
                return false;
        }
        return true;
    }

    /// <summary>Scratch memory for one thread. Blocks share a few, so that they stay in cache.</summary>
    public TileWorkspace Rent()
    {
        lock (workspaces)
            return workspaces.Count > 0 ? workspaces.Pop() : new(this);
    }

    public void Return(TileWorkspace workspace)
    {
        lock (workspaces)
            workspaces.Push(workspace);
    }
}
