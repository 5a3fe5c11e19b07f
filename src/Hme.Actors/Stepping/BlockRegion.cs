using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Hme.Actors.Halos;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;

namespace Hme.Actors.Stepping;

/// <summary>The shard region of <see cref="BlockEntity"/>, the threads on which the entities compute, and their <see cref="ShardHost"/>.</summary>
internal static class BlockRegion
{
    public static AkkaConfigurationBuilder WithBlockRegion(
        this AkkaConfigurationBuilder akka,
        int threads,
        NodeMetrics metrics,
        HaloConnections lines
    ) =>
        akka
        // Long computations on the default dispatcher would starve the heartbeats.
        .AddHocon(
                $$"""hme.compute { type = ForkJoinDispatcher, throughput = 100, dedicated-thread-pool { thread-count = {{threads}}, threadtype = background } }""",
                HoconAddMode.Prepend
            )
            .AddHocon(ClusterSharding.DefaultConfig(), HoconAddMode.Append)
            .WithActors(
                (system, registry) =>
                {
                    var entity = Props.Create(() => new BlockEntity(metrics)).WithDispatcher("hme.compute");
                    var settings = ClusterShardingSettings.Create(system).WithRole(Membership.WorkerRole);
                    var worker = new WorkerParts(
                        ClusterSharding
                            .Get(system)
                            .Start("blocks", entity, settings, new Extractor(), new WhereAsked(), PoisonPill.Instance),
                        new(system),
                        metrics,
                        lines,
                        threads
                    );
                    registry.Register<ShardHost>(
                        system.ActorOf(Props.Create(() => new ShardHost(worker)), ShardHost.Name)
                    );
                }
            );

    private sealed class Extractor : IMessageExtractor
    {
        public string? EntityId(object message) => (message as BlockEntity.Attach)?.EntityId;

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => (message as BlockEntity.Attach)?.ShardId;

        public string ShardId(string entityId, object? messageHint = null) =>
            messageHint is BlockEntity.Attach attach ? attach.ShardId : entityId;
    }

    /// <summary>Counting shards cannot tell which blocks are neighbours or how heavy they are, so <see cref="Placement"/> does the balancing.</summary>
    private sealed class WhereAsked : IShardAllocationStrategy
    {
        public Task<IActorRef> AllocateShard(
            IActorRef requester,
            string shardId,
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations
        ) => Task.FromResult(requester);

        public Task<IImmutableSet<string>> Rebalance(
            IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations,
            IImmutableSet<string> rebalanceInProgress
        ) => Task.FromResult<IImmutableSet<string>>(ImmutableHashSet<string>.Empty);
    }
}
