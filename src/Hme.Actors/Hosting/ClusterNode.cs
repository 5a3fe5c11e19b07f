using Akka.Actor;
using Akka.Cluster;
using Akka.Hosting;
using Hme.Actors.Clients;
using Hme.Actors.Halos;
using Hme.Actors.Jobs;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Protocol;
using Hme.Actors.Stepping;
using Hme.Actors.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Hme.Actors.Hosting;

/// <summary>One life of a member: an actor system, and the answers that it gives to clients. A member that is downed needs a new one.</summary>
internal sealed class ClusterNode : IClusterLink, IAsyncDisposable
{
    private static readonly TimeSpan Quick = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Admission = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Transfer = TimeSpan.FromSeconds(60);

    private readonly IHost host;
    private readonly LineLogger logger;

    private ClusterNode(IHost host, LineLogger logger)
    {
        (this.host, this.logger) = (host, logger);
        System = host.Services.GetRequiredService<ActorSystem>();
        Cluster = Cluster.Get(System);
    }

    public ActorSystem System { get; }

    public Cluster Cluster { get; }

    /// <summary>Whether it ended because it was asked to leave, rather than by being downed.</summary>
    public bool HasLeft { get; private set; }

    /// <summary>Starts the actors. The node belongs to no cluster until it is told to join one. One without a gateway has no <paramref name="lines"/>.</summary>
    public static async Task<ClusterNode> Start(
        NodeSettings settings,
        NodeMetrics metrics,
        bool console,
        HaloConnections? lines = null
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
            akka.WithHmeCluster(settings)
                .WithActors(
                    (system, _) =>
                        system.ActorOf(Props.Create(() => new NodeStatusActor(metrics)), NodeStatusActor.Name)
                );
            if (settings.Database is { } database)
            {
                database.Register(akka);
                akka.WithBlockRegion(settings.Threads, metrics, lines ?? new(settings));
            }
            Coordinator.Register(akka, settings, metrics);
#if WITH_PBM
            if (console)
                PbmConsole.Register(akka);
#endif
        });
        var host = builder.Build();
        try
        {
            await host.StartAsync();
        }
        catch (Exception failure)
        {
            host.Dispose();
            throw new ClusterException(
                $"Cannot start the node on {settings.Bind}:{settings.PeerPort}: {failure.GetBaseException().Message}",
                failure
            );
        }

        var node = new ClusterNode(host, logger);
        var shutdown = CoordinatedShutdown.Get(node.System);
        shutdown.AddTask(CoordinatedShutdown.PhaseBeforeServiceUnbind, "hand-over-shards", () =>
            node.HandOver(shutdown, metrics.Memory)
        );
        if (settings.IsWorker)
            _ = Task.Run(() => new JobStore(node.System).Probe());
        return node;
    }

    public async Task<IRemoteMessage> Ask(IRemoteMessage request, CancellationToken cancellation)
    {
        var members = Membership.Describe(Cluster.State);
        return request switch
        {
            FindGateways => new Gateways([.. members.Select(member => member.Address)]),
            not (GetStatus or Leave or IJobRequest) => new Refusal(RefusalKind.Denied, "That is not a request."),
            _ when members.Length == 0 => new Refusal(RefusalKind.Empty, "The node has not joined a cluster."),
            GetStatus => new ClusterView(
                await Task.WhenAll(
                    members.Select(async member =>
                        member with
                        {
                            Load = await NodeStatusActor.Status(System, Address.Parse(member.Peer)),
                        }
                    )
                )
            ),
            Leave leave => Dismiss(leave.Member, members),
            _ when !members.Any(member => member.Role == Membership.WorkerRole) => new Refusal(
                RefusalKind.Empty,
                "The cluster has no worker. Start one with 'hme node'."
            ),
            _ => await AskCoordinator(request).WaitAsync(cancellation)
                ?? new Refusal(RefusalKind.Busy, "The cluster's coordinator does not answer."),
        };
    }

    /// <summary>Leaves in good order, if the cluster can agree on that in time.</summary>
    public async Task Depart(TimeSpan patience)
    {
        logger.Muted = true;
        if (!Membership.IsPresent(Cluster.State, Cluster.SelfUniqueAddress))
            return;
        Cluster.Leave(Cluster.SelfAddress);
        await Task.WhenAny(System.WhenTerminated, Task.Delay(patience));
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAny(System.Terminate(), Task.Delay(Admission));
        host.Dispose();
    }

    private Task<IRemoteMessage?> AskCoordinator(IRemoteMessage request) =>
        ChunkedAsk.Ask(
            System,
            ActorRegistry.For(System).Get<Coordinator>(),
            request,
            request switch
            {
                Fetch => Transfer,
                Submit or Release => Admission,
                _ => Quick,
            }
        );

    private IRemoteMessage Dismiss(string name, MemberView[] members)
    {
        switch (Array.FindAll(members, member => member.Address == name || $"{member.ProcessId}" == name))
        {
            case [var member]:
                Cluster.Leave(Address.Parse(member.Peer));
                return new Done();
            case var found:
                return new Refusal(
                    RefusalKind.BadInput,
                    $"{(found.Length == 0 ? "No" : "More than one")} member has that address or process id. The members are {string.Join(", ", members.Select(m => m.Address))}."
                );
        }
    }

    /// <summary>Keeps a leaving worker's entities alive until their jobs have taken a checkpoint and moved on.</summary>
    private async Task<Akka.Done> HandOver(CoordinatedShutdown shutdown, MemoryBudget memory)
    {
        HasLeft = shutdown.ShutdownReason is CoordinatedShutdown.ClusterLeavingReason;
        for (int waits = 0; HasLeft && memory.Shards > 0 && waits < 80; waits++)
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
