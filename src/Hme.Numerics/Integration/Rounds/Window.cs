namespace Hme.Numerics.Integration;

/// <summary>The tiles that exist, and the blocks that hold them.</summary>
internal sealed class Window(Job job)
{
    private readonly HashSet<Cell> tiles = [];
    private readonly Dictionary<Cell, List<Cell>> blocks = [];
    private readonly List<Cell> newBlocks = [];
    private readonly List<Cell> endedBlocks = [];

    public IReadOnlyCollection<Cell> Tiles => tiles;

    public IReadOnlyCollection<Cell> Blocks => blocks.Keys;

    public IReadOnlyList<Cell> NewBlocks => newBlocks;

    public IReadOnlyList<Cell> EndedBlocks => endedBlocks;

    public Dictionary<Cell, long> TilesByBlock() =>
        blocks.ToDictionary(block => block.Key, block => (long)block.Value.Count);

    /// <summary>The tiles that a block must know of. It looks at blocks first, so that a new one costs the coordinator little.</summary>
    public Cell[] Around(Cell block) =>
        [
            .. blocks
                .Where(other => job.AreNear(block, other.Key))
                .SelectMany(other => other.Value)
                .Where(tile => job.Concerns(block, tile)),
        ];

    /// <summary>Additions come first, so that no block ends and starts in the same round.</summary>
    public void Change(Cell[] added, Cell[] removed)
    {
        newBlocks.Clear();
        endedBlocks.Clear();
        foreach (var tile in added)
        {
            var block = job.BlockOf(tile);
            if (blocks.TryAdd(block, []))
                newBlocks.Add(block);
            if (tiles.Add(tile))
                blocks[block].Add(tile);
        }
        foreach (var tile in removed)
        {
            var block = job.BlockOf(tile);
            tiles.Remove(tile);
            blocks[block].Remove(tile);
            if (blocks[block].Count == 0 && blocks.Remove(block))
                endedBlocks.Add(block);
        }
    }
}
