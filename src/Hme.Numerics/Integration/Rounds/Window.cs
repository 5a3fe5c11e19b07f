namespace Hme.Numerics.Integration;

/// <summary>The tiles that exist, and the blocks that hold them.</summary>
internal sealed class Window(CompiledPlan compiled)
{
    private readonly HashSet<GridIndex> tiles = [];
    private readonly Dictionary<GridIndex, List<GridIndex>> blocks = [];
    private readonly List<GridIndex> newBlocks = [];
    private readonly List<GridIndex> endedBlocks = [];

    public IReadOnlyCollection<GridIndex> Tiles => tiles;

    public IReadOnlyCollection<GridIndex> Blocks => blocks.Keys;

    public IReadOnlyList<GridIndex> NewBlocks => newBlocks;

    public IReadOnlyList<GridIndex> EndedBlocks => endedBlocks;

    public Dictionary<GridIndex, long> TilesByBlock() =>
        blocks.ToDictionary(block => block.Key, block => (long)block.Value.Count);

    /// <summary>The tiles that a block must know of. It looks at blocks first, so that a new one costs the coordinator little.</summary>
    public GridIndex[] Around(GridIndex block) =>
        [
            .. blocks
                .Where(other => compiled.AreNear(block, other.Key))
                .SelectMany(other => other.Value)
                .Where(tile => compiled.Concerns(block, tile)),
        ];

    /// <summary>Additions come first, so that no block ends and starts in the same round.</summary>
    public void Change(GridIndex[] added, GridIndex[] removed)
    {
        newBlocks.Clear();
        endedBlocks.Clear();
        foreach (var tile in added)
        {
            var block = compiled.BlockOf(tile);
            if (blocks.TryAdd(block, []))
                newBlocks.Add(block);
            if (tiles.Add(tile))
                blocks[block].Add(tile);
        }
        foreach (var tile in removed)
        {
            var block = compiled.BlockOf(tile);
            tiles.Remove(tile);
            blocks[block].Remove(tile);
            if (blocks[block].Count == 0 && blocks.Remove(block))
                endedBlocks.Add(block);
        }
    }
}
