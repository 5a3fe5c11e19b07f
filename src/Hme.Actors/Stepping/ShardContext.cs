using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Hme.Actors.Halos;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>What a shard's entities share for an epoch. It counts their unfinished messages, which tells long work from a stall.</summary>
/// <param name="Compiled">The plan.</param>
/// <param name="Leader">The shard's leader.</param>
/// <param name="Region">Null but in the benchmark: a block's rounds and halos then pass through it too.</param>
/// <param name="Closing">Cancelled when the epoch ends.</param>
internal sealed record ShardContext(
    CompiledPlan Compiled,
    IActorRef Leader,
    IActorRef? Region,
    CancellationToken Closing
)
{
    private readonly Lock gate = new();
    private List<Halo> early = [];
    private ShardRound? round;
    private long posted;
    private long handled;
    private long handledBefore;
    private long busy;

    public void Post(IActorRef entity, object message)
    {
        Interlocked.Increment(ref posted);
        (Region ?? entity).Tell(
            Region is null ? message : new ShardingEnvelope(entity.Path.Name, message),
            ActorRefs.NoSender
        );
    }

    public void Handled(long since)
    {
        Interlocked.Increment(ref handled);
        Interlocked.Add(ref busy, Stopwatch.GetTimestamp() - since);
    }

    /// <summary>The seconds that entities have computed since the last call.</summary>
    public double TakeBusySeconds() => (double)Interlocked.Exchange(ref busy, 0) / Stopwatch.Frequency;

    /// <summary>Whether an entity has work now, or has done some since the last call.</summary>
    public bool HasWorked() =>
        Interlocked.Exchange(ref handledBefore, Interlocked.Read(ref handled)) != Interlocked.Read(ref posted);

    public void Open(ShardRound next)
    {
        lock (gate)
        {
            var waiting = early;
            round = next;
            early = [];
            waiting.ForEach(Deliver);
        }
    }

    /// <summary>Passes on a halo from another shard. That one may start a round first, and then its halos wait here.</summary>
    public void Deliver(Halo halo)
    {
        lock (gate)
        {
            if (halo.Round == round?.Round.Number)
                Post(round.Entities[halo.Target], halo);
            else
                early.Add(halo);
        }
    }
}
