using System.Diagnostics;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>Turns the solve controller's rounds into one order for each shard, and moves the cuts as the window drifts.</summary>
internal sealed class ShardBalancer(CompiledPlan compiled, SolveController controller, int shards)
{
    /// <summary>The excess over the mean load at which the cuts are reconsidered, and the gain for which blocks move.</summary>
    private const double Imbalance = 1.015;

    /// <summary>Balancing looks at every block, so it waits this many times its own cost before it looks again.</summary>
    private const int WaitPerCost = 50;

    private readonly int[] blocks = new int[shards];
    private readonly long[] states = new long[shards];
    private readonly ShardSpeeds speeds = new(shards, compiled.DerivativeCost);
    private Placement placement = new([]);
    private long nextLook;

    public int Blocks => blocks.Sum();

    public int ShardsInUse => blocks.Count(count => count > 0);

    /// <summary>The orders that start an epoch: from nothing, or from the <paramref name="parts"/> of a checkpoint.</summary>
    public StartRound?[] First(PartEntry[]? parts)
    {
        Adopt(Placement.Balance(controller.TilesByBlock(), speeds.Shares(0), compiled.BlockShape));
        var orders = Orders(parts is null ? controller.Blocks : [], [], everyShard: true);
        var loads = (parts ?? []).Index().ToLookup(part => part.Index % shards, part => part.Item);
        return [.. orders.Select((order, shard) => order! with { Cuts = placement.Cuts, Load = [.. loads[shard]] })];
    }

    /// <summary>The orders for the round just opened; null for a shard with nothing to do.</summary>
    public StartRound?[] Next(bool mayMove)
    {
        foreach (var block in controller.NewBlocks)
            blocks[placement.ShardOf(block)]++;
        foreach (var block in controller.EndedBlocks)
            blocks[placement.ShardOf(block)]--;
        var ended = controller.EndedBlocks.ToLookup(placement.ShardOf);
        bool moved = mayMove && Rebalance();
        var orders = Orders(
            controller.NewBlocks,
            [.. Enumerable.Range(0, shards).Select(shard => ended[shard].ToArray())],
            everyShard: moved
        );
        return moved ? [.. orders.Select(order => order! with { Cuts = placement.Cuts })] : orders;
    }

    public void Record(ShardReport report)
    {
        states[report.Index] = report.States;
        speeds.Record(report, controller.Round.Stages);
    }

    private StartRound?[] Orders(IEnumerable<GridIndex> fresh, GridIndex[][] ended, bool everyShard)
    {
        var openings = fresh.ToLookup(placement.ShardOf, block => new NewBlock(block, controller.Opening(block)));
        var orders = new StartRound?[shards];
        double statesPerBlock = (double)controller.Totals.States / Blocks;
        for (int shard = 0; shard < shards; shard++)
        {
            var gone = ended.ElementAtOrDefault(shard) ?? [];
            if (everyShard || blocks[shard] > 0 || gone.Length > 0)
                orders[shard] = new(
                    controller.Round,
                    [.. openings[shard]],
                    gone,
                    blocks[shard],
                    (long)(statesPerBlock * blocks[shard])
                );
            if (blocks[shard] == 0)
                states[shard] = 0;
        }
        return orders;
    }

    private bool Rebalance()
    {
        long start = Stopwatch.GetTimestamp();
        if (shards == 1 || start < nextLook)
            return false;
        double[] shares = speeds.Shares(controller.Totals.States);
        if (states.Zip(shares, (held, share) => held / share).Max() <= Imbalance * states.Sum())
            return false;
        var weights = controller.TilesByBlock();
        var better = Placement.Balance(weights, shares, compiled.BlockShape, placement);
        bool worthwhile = better.Heaviest(weights, shares) * Imbalance < placement.Heaviest(weights, shares);
        if (worthwhile)
            Adopt(better);

        // The cap keeps one slow look, such as the first with its compilation, from stopping all later ones.
        long end = Stopwatch.GetTimestamp();
        nextLook = end + Math.Min(WaitPerCost * (end - start), weights.Count * Stopwatch.Frequency / 2000);
        return worthwhile;
    }

    private void Adopt(Placement chosen)
    {
        placement = chosen;
        Array.Clear(blocks);
        foreach (var block in controller.Blocks)
            blocks[placement.ShardOf(block)]++;
    }
}
