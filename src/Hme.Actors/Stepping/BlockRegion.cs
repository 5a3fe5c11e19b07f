using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;

namespace Hme.Actors.Stepping;

/// <summary>The shard region of the blocks. An entity's id is <c>shard.epoch</c> for a leader, and <c>shard.epoch.block</c> for a block.</summary>
internal static class BlockRegion
{
    /// <summary>Long computations on the default dispatcher would starve the heartbeats.</summary>
    private const string Dispatcher = "hme-compute";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    public static void Register(
        AkkaConfigurationBuilder akka,
        NodeSettings settings,
        NodeMetrics metrics,
        HaloConnections halos
    )
    {
        var block = Props.Create(() => new BlockEntity(metrics)).WithDispatcher(Dispatcher);
        var leader = Props.Create(() => new ShardLeader(settings, metrics, halos));
        string pool = $"thread-count = {settings.Threads}, threadtype = background";
        akka.AddHocon(
            $"{Dispatcher} {{ type = ForkJoinDispatcher, throughput = 100, dedicated-thread-pool {{ {pool} }} }}",
            HoconAddMode.Prepend
        );
        akka.WithActors(
            (system, registry) =>
                registry.Register<BlockEntity>(
                    Start(system, "blocks", id => id.AsSpan().Count('.') == 1 ? leader : block)
                )
        );
    }

    /// <summary>Starts a region on a worker.</summary>
    public static IActorRef Start(ActorSystem system, string name, Func<string, Props> entity)
    {
        var settings = ClusterShardingSettings.Create(system).WithRole(Membership.WorkerRole);
        return ClusterSharding
            .Get(system)
            .Start(name, entity, settings, OneShardPerWorker.Extractor, new OneShardPerWorker(), PoisonPill.Instance);
    }

    public static IActorRef Of(ActorSystem system) => ActorRegistry.For(system).Get<BlockEntity>();

    /// <summary>The shards of a new epoch, in the order of their workers; null while Akka has not given each worker one.</summary>
    public static async Task<ShardAddress[]?> NewShards(ActorSystem system, MemberView[] workers, string job)
    {
        var asks = workers.Select(
            (_, shard) =>
                Of(system).Ask<ActorIdentity>(new ShardingEnvelope($"{shard}.idle", new Identify(shard)), Patience)
        );
        if (await Task.WhenAny(Task.WhenAll(asks)) is not { IsCompletedSuccessfully: true, Result: var found })
            return null;
        var self = Cluster.Get(system).SelfAddress;
        var homes = found
            .Select(answer => answer.Subject.Path.Address)
            .Select(home => $"{(home.HasLocalScope ? self : home)}")
            .ToList();
        string epoch = $"{job}-{Random.Shared.Next():x}";
        return workers.All(worker => homes.Contains(worker.Peer))
            ? Array.ConvertAll(workers, worker => new ShardAddress
            {
                Leader = $"{homes.IndexOf(worker.Peer)}.{epoch}",
                Gateway = worker.Address,
            })
            : null;
    }
}
