using Akka.Actor;
using Akka.Actor.Dsl;
using Akka.Cluster;
using Akka.DistributedData;
using Akka.Hosting;
using Google.Protobuf;
using Hme.Actors.Batches;
using Hme.Actors.Clients;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;
using Hme.Actors.Jobs;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Stepping;
using Hme.Actors.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Hme.Actors.Hosting;

/// <summary>One life of a member: an actor system, and the answers that it gives to clients. A member that is downed needs a new one.</summary>
internal sealed class ClusterNode(IHost host, LineLogger logger, NodeSettings settings) : IClusterLink, IAsyncDisposable
{
    private const string StatusActor = "status";

    private static readonly TimeSpan StatusWait = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan HandOverWait = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan LeaveWait = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan StopWait = TimeSpan.FromSeconds(5);

    private readonly BatchGateway batches = new(host.Services.GetRequiredService<ActorSystem>(), settings.MaxJobs);

    public ActorSystem System { get; } = host.Services.GetRequiredService<ActorSystem>();

    public Cluster Cluster => Cluster.Get(System);

    /// <summary>Whether it ended because it was asked to leave, rather than by being downed.</summary>
    public bool HasLeft => CoordinatedShutdown.Get(System).ShutdownReason is CoordinatedShutdown.ClusterLeavingReason;

    /// <summary>Starts the actors. The node belongs to no cluster until it is told to join one.</summary>
    /// <exception cref="ClusterException">Akka's port cannot be opened.</exception>
    public static async Task<ClusterNode> Start(
        NodeSettings settings,
        NodeMetrics metrics,
        HaloConnections halos,
        Action<AkkaConfigurationBuilder>? more = null
    )
    {
        // SQLite blocks a pool thread while it waits, and heartbeats must still find one.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, 8), ports);

        var builder = Host.CreateEmptyApplicationBuilder(null);
        var logger = new LineLogger(settings.Log);
        builder.Logging.AddProvider(logger);
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        builder.Services.AddAkka("hme", akka =>
        {
            AkkaSettings.Register(akka, settings);
            settings.Database?.Register(akka);
            if (settings.IsWorker)
                BlockRegion.Register(akka, settings, metrics, halos);
            Coordinator.Register(akka, settings, metrics);
            more?.Invoke(akka);
        });
        var host = builder.Build();
        if ((await Task.WhenAny(host.StartAsync())).Exception?.GetBaseException() is { } failure)
        {
            host.Dispose();
            throw new ClusterException(
                $"Cannot start the node on {settings.Bind}:{settings.PeerPort}: {failure.Message}",
                failure
            );
        }

        var node = new ClusterNode(host, logger, settings);
        node.System.ActorOf(
            actor => actor.Receive<GetStatus>((_, context) => context.Sender.Tell(metrics.Status())),
            StatusActor
        );
        CoordinatedShutdown
            .Get(node.System)
            .AddTask(CoordinatedShutdown.PhaseBeforeServiceUnbind, "checkpoint", () =>
                node.AwaitCheckpoints(metrics.Memory)
            );

        // Every member answers the coordinator's reads from a majority. A first query has the database's code compiled early.
        DistributedData.Get(node.System);
        if (settings.IsWorker)
            _ = Task.Run(() => new JobStore(node.System, "none").LoadResult());
        return node;
    }

    public async Task<IMessage> Ask(IMessage request, CancellationToken cancellation)
    {
        var members = Membership.Members(System);

        return request switch
        {
            FindGateways => new Gateways { Addresses = { members.Select(member => member.Address) } },
            _ when members.Length == 0 => Refusal.Of(RefusalKind.Empty, "The node has not joined a cluster."),
            GetStatus => new ClusterView { Members = { await Task.WhenAll(members.Select(WithLoad)) } },
            Leave leave => Dismiss(leave.Member, members),
            PullResults pull => await batches.Pull(pull.Id),
            StopBatch stop => batches.Stop(stop.Id),
            _ when members[^1].Role != Membership.WorkerRole => Refusal.Of(
                RefusalKind.Empty,
                "The cluster has no worker. Start one with 'hme node'."
            ),
            StartBatch start => batches.Start(start),
            Submit or Watch or Fetch or Release or Cancel or ListJobs => await Coordinator
                .Ask(System, request)
                .WaitAsync(cancellation),
            _ => Refusal.Of(RefusalKind.Denied, "That is not a request."),
        };
    }

    /// <summary>Leaves in good order, if the cluster can agree on that in time.</summary>
    public async Task Leave()
    {
        logger.Muted = true;
        if (Membership.Members(System).Length == 0)
            return;
        Cluster.Leave(Cluster.SelfAddress);
        await Task.WhenAny(System.WhenTerminated, Task.Delay(LeaveWait));
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAny(System.Terminate(), Task.Delay(StopWait));
        host.Dispose();
        settings.Database?.Release();
    }

    private async Task<MemberView> WithLoad(MemberView member)
    {
        member.Load =
            await System.ActorSelection($"{member.Peer}/user/{StatusActor}").TryAsk(new GetStatus(), StatusWait)
            as NodeStatus;
        return member;
    }

    private IMessage Dismiss(string name, MemberView[] members)
    {
        var found = Array.FindAll(members, member => member.Address == name || $"{member.ProcessId}" == name);
        string all = string.Join(", ", members.Select(member => member.Address));
        if (found.Length != 1)
            return Refusal.Of(
                RefusalKind.BadInput,
                $"{(found.Length == 0 ? "No" : "More than one")} member has that address or process id. The members are {all}."
            );
        Cluster.Leave(Address.Parse(found[0].Peer));
        return new Done();
    }

    /// <summary>Holds back the hand-off of a leaving worker's shard until its jobs have taken a checkpoint.</summary>
    private async Task<Akka.Done> AwaitCheckpoints(MemoryBudget memory)
    {
        for (var limit = Task.Delay(HandOverWait); HasLeft && memory.Shards > 0 && !limit.IsCompleted; )
            await Task.Delay(100);
        return Akka.Done.Instance;
    }

    /// <summary>The command handles Ctrl-C itself.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
