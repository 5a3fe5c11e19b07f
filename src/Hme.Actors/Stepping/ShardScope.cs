using System.Diagnostics;
using Akka.Actor;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>What a shard's entities share for an epoch. It counts their unfinished messages, which tells long work from a stall.</summary>
internal sealed class ShardScope(CompiledPlan compiled, IActorRef leader, CancellationToken closing)
{
    private long posted;
    private long handled;
    private long handledBefore;
    private long busy;

    public CompiledPlan Compiled => compiled;

    public IActorRef Leader => leader;

    public CancellationToken Closing => closing;

    public void Post(IActorRef entity, object message)
    {
        Interlocked.Increment(ref posted);
        entity.Tell(message, ActorRefs.NoSender);
    }

    public void Handled() => Interlocked.Increment(ref handled);

    public void Computed(long since) => Interlocked.Add(ref busy, Stopwatch.GetTimestamp() - since);

    /// <summary>The seconds that entities have computed since the last call.</summary>
    public double TakeBusySeconds() => (double)Interlocked.Exchange(ref busy, 0) / Stopwatch.Frequency;

    /// <summary>Whether an entity has work now, or has done some since the last call.</summary>
    public bool HasWorked()
    {
        long before = handledBefore;
        handledBefore = Interlocked.Read(ref handled);
        return Interlocked.Read(ref posted) != before;
    }
}
