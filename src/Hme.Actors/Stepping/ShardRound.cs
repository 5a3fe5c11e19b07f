using Akka.Actor;
using Hme.Actors.Halos;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>One round on one shard, as its entities share it. They fill one report together, and the last to finish sends it.</summary>
/// <param name="Round">What the blocks are to do.</param>
/// <param name="SavesCheckpoint">Whether each first gives the leader a copy of itself.</param>
/// <param name="Entities">The shard's blocks. They change only between rounds.</param>
/// <param name="Placement">The shards of the blocks that are not here.</param>
/// <param name="Outbox">The way to them.</param>
/// <param name="Report">Takes the merged report and the number of slow states.</param>
internal sealed record ShardRound(
    Round Round,
    bool SavesCheckpoint,
    IReadOnlyDictionary<GridIndex, IActorRef> Entities,
    Placement Placement,
    HaloOutbox Outbox,
    Action<RoundReport, long> Report
)
{
    /// <summary>Reports of an output round hold histograms, so they are merged as they come.</summary>
    private const int MostUnmerged = 64;

    private readonly Lock gate = new();
    private List<RoundReport> reports = [];
    private int missing = Entities.Count;
    private long states;

    public void Add(RoundReport part, long blockStates)
    {
        lock (gate)
        {
            reports.Add(part);
            states += blockStates;
            if (--missing == 0)
                Report(RoundReport.Merge(reports), states);
            else if (reports.Count == MostUnmerged)
                reports = [RoundReport.Merge(reports)];
        }
    }
}
