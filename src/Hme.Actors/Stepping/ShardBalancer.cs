using System.Diagnostics;
using Hme.Actors.Contracts;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>Turns each round into one message for each shard, and moves the cuts as the window drifts.</summary>
internal sealed class ShardBalancer(CompiledPlan compiled, SolveController controller, int shards)
{
    /// <summary>The excess over the mean load at which the cuts are reconsidered, and the gain for which blocks move.</summary>
    private const double Imbalance = 1.015;

    /// <summary>Balancing looks at every block, so it waits this many times its own cost before it looks again.</summary>
    private const int WaitPerCost = 50;

    /// <summary>Caps that wait, so that one slow look, such as the first with its compilation, does not stop all later ones.</summary>
    private const double LongestWaitPerBlock = 0.0005;

    private readonly int[] blocks = new int[shards];
    private readonly long[] states = new long[shards];
    private readonly ShardSpeeds speeds = new(shards, compiled.DerivativeCost);
    private Placement placement = new([]);
    private long nextLook;

    public int Blocks => blocks.Sum();

    public int ShardsInUse => blocks.Count(count => count > 0);

    /// <summary>What starts an epoch: from nothing, or from the <paramref name="parts"/> of a checkpoint.</summary>
    public StartRound[] First(IList<PartEntry>? parts)
    {
        Adopt(Placement.Balance(controller.TilesByBlock(), speeds.Shares(0), compiled.BlockShape));
        var starts = Starts(parts is null ? controller.Blocks : [], placement.ToContract());
        foreach (var (index, part) in (parts ?? []).Index())
            starts[index % shards].Load.Add(part);
        return starts;
    }

    /// <summary>What starts the round just opened.</summary>
    public StartRound[] Next(bool mayMove)
    {
        var ended = controller.EndedBlocks.Select(block => (Block: block, Shard: placement.ShardOf(block))).ToList();
        ended.ForEach(end => blocks[end.Shard]--);
        foreach (var block in controller.NewBlocks)
            blocks[placement.ShardOf(block)]++;
        var better = mayMove ? Better(Imbalance) : null;
        if (better is not null)
            Adopt(better);
        var starts = Starts(controller.NewBlocks, better?.ToContract());
        ended.ForEach(end => starts[end.Shard].Ended.Add(end.Block.ToContract()));
        return starts;
    }

    /// <summary>A placement that would make the rounds shorter by this factor, if there is one and it is time to look.</summary>
    public Placement? Better(double gain)
    {
        long start = Stopwatch.GetTimestamp();
        if (shards == 1 || start < nextLook)
            return null;
        double[] shares = speeds.Shares(controller.Totals.States);
        if (states.Zip(shares, (held, share) => held / share).Max() <= gain * states.Sum())
            return null;
        var weights = controller.TilesByBlock();
        var better = Placement.Balance(weights, shares, compiled.BlockShape, placement);
        bool isWorthwhile = better.Heaviest(weights, shares) * gain < placement.Heaviest(weights, shares);
        long end = Stopwatch.GetTimestamp();
        nextLook =
            end
            + (long)Math.Min(WaitPerCost * (end - start), LongestWaitPerBlock * weights.Count * Stopwatch.Frequency);
        return isWorthwhile ? better : null;
    }

    public void Record(ShardReport report)
    {
        states[report.Index] = report.States;
        speeds.Record(report, controller.Round.Stages);
    }

    private StartRound[] Starts(IEnumerable<GridIndex> fresh, Bisection? bisection)
    {
        var round = controller.Round.ToContract();
        double statesPerBlock = (double)controller.Totals.States / Blocks;
        var starts = new StartRound[shards];
        for (int shard = 0; shard < shards; shard++)
        {
            starts[shard] = new()
            {
                Round = round,
                Blocks = blocks[shard],
                States = (long)(statesPerBlock * blocks[shard]),
                Bisection = bisection,
            };
            if (blocks[shard] == 0)
                states[shard] = 0;
        }
        foreach (var block in fresh)
            starts[placement.ShardOf(block)]
                .New.Add(new NewBlock { Block = block.ToContract(), Round = controller.Opening(block).ToContract() });
        return starts;
    }

    private void Adopt(Placement chosen)
    {
        placement = chosen;
        Array.Clear(blocks);
        foreach (var block in controller.Blocks)
            blocks[placement.ShardOf(block)]++;
    }
}
