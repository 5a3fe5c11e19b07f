using Akka.Actor;
using Hme.Actors.Protocol;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>
/// One round on one shard, as its entities share it: where their neighbours are, and the report that they fill together.
/// The last to finish sends it, so the driver hears once from each shard.
/// </summary>
/// <param name="order">The driver's order.</param>
/// <param name="placement">The owners of blocks that are not here.</param>
/// <param name="entities">The shard's entities. It changes only between rounds.</param>
/// <param name="outbox">The way to other shards.</param>
/// <param name="report">Takes the merged report and the number of slow states.</param>
internal sealed class ShardRound(
    StartRound order,
    Placement placement,
    IReadOnlyDictionary<GridIndex, IActorRef> entities,
    HaloOutbox outbox,
    Action<RoundReport, long> report
)
{
    /// <summary>Reports of an output round hold histograms, so they are merged as they come.</summary>
    private const int MostUnmerged = 64;

    private readonly List<RoundReport> reports = [];
    private int missing = order.Blocks;
    private long states;

    public Round Round => order.Round;

    public long Checkpoint => order.Checkpoint;

    public HaloOutbox Outbox => outbox;

    /// <summary>The block's entity if it is on this shard, and otherwise the index of its shard.</summary>
    public (IActorRef? Entity, int Shard) Find(GridIndex block) =>
        entities.TryGetValue(block, out var entity) ? (entity, -1) : (null, placement.ShardOf(block));

    public void Add(RoundReport part, long blockStates)
    {
        lock (reports)
        {
            reports.Add(part);
            states += blockStates;
            if (--missing > 0 && reports.Count < MostUnmerged)
                return;
            var merged = RoundReport.Merge(reports);
            reports.Clear();
            if (missing > 0)
                reports.Add(merged);
            else
                report(merged, states);
        }
    }
}
