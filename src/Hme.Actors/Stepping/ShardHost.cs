using Akka.Actor;
using Akka.Cluster;
using Akka.Event;
using Akka.Hosting;
using Hme.Actors.Protocol;

namespace Hme.Actors.Stepping;

/// <summary>A worker's known address: it starts a leader for each shard that a driver opens here.</summary>
internal sealed class ShardHost(WorkerParts worker) : ChunkReceiver
{
    public const string Name = "shards";

    private readonly Dictionary<IActorRef, int> slots = [];
    private long opened;

    public static ICanTell On(ActorSystem system, Address node) =>
        node == Cluster.Get(system).SelfAddress
            ? ActorRegistry.For(system).Get<ShardHost>()
            : system.ActorSelection(new RootActorPath(node) / "user" / Name);

    protected override void Handle(object message)
    {
        switch (message)
        {
            case OpenShard open:
                // Akka remembers every shard that it has placed, so their ids are reused.
                int slot = Enumerable.Range(0, slots.Count + 1).Except(slots.Values).First();
                var (driver, shardId) = (
                    Sender,
                    $"{(uint)Cluster.Get(Context.System).SelfUniqueAddress.Uid:x8}-{slot}"
                );
                slots[
                    Context.Watch(
                        Context.ActorOf(
                            Props.Create(() => new ShardLeader(open, driver, shardId, worker)),
                            $"e{opened++}"
                        )
                    )
                ] = slot;
                break;
            case Terminated leader:
                slots.Remove(leader.ActorRef);
                break;
        }
    }

    protected override void Fail(Exception failure)
    {
        Context.GetLogger().Warning("A shard could not be opened: {0}", failure.Message);
        Send(Sender, new ShardFailed(JobFailure.Of(failure)));
    }
}
