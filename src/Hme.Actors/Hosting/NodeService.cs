using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Akka.Hosting;
using Google.Protobuf;
using Hme.Actors.Batches;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;
using Hme.Actors.Jobs;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;

namespace Hme.Actors.Hosting;

/// <summary>A worker or a Lighthouse for as long as its process runs. When the cluster downs it, it starts afresh and joins again.</summary>
internal sealed class NodeService(NodeSettings settings, Action<string, ActorSystem> ready, CancellationToken stopping)
{
    private static readonly TimeSpan FirstContact = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan JoinRetry = TimeSpan.FromSeconds(2);

    /// <summary>Members send their seeds a handshake every second, so a founder that has heard nothing for this long is alone.</summary>
    private static readonly TimeSpan Listening = TimeSpan.FromSeconds(2.5);

    private readonly Stopwatch age = Stopwatch.StartNew();
    private readonly SeedHandshake handshakes = new(settings, stopping);
    private volatile ClusterNode? node;
    private bool hasJoined;

    private bool IsUp => node?.Cluster is { IsTerminated: false, SelfMember.Status: MemberStatus.Up };

    /// <summary>Runs until the token is cancelled or the node is asked to leave. <paramref name="ready"/> gets its address once it has joined.</summary>
    /// <exception cref="ClusterException">A port is taken, or the seeds or the database cannot be reached at the start.</exception>
    public static async Task Run(
        NodeSettings settings,
        BatchOpener batches,
        Action<string, ActorSystem> ready,
        CancellationToken cancellation
    )
    {
        new TcpServer(settings.Bind, settings.PeerPort, "--peer-port").Dispose();
        using var port = new TcpServer(settings.Bind, settings.Port, "--port");
        using var metricsPort = settings.MetricsPort is { } number
            ? new TcpServer(settings.Bind, number, "--metrics-port")
            : null;
        using var metrics = new NodeMetrics(MemoryBudget.OfProcess());
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        settings = settings with { Port = port.Port };
        var service = new NodeService(settings, ready, stop.Token);
        var halos = new HaloConnections(settings);
        _ = port.Serve(new Gateway(settings.Credentials, service.Answer, halos).Serve);
        _ = metricsPort?.Serve(MetricsEndpoint.For(metrics, () => service.IsUp));
        try
        {
            await (settings.Database?.Prepare(cancellation) ?? Task.CompletedTask);
            while (!await service.Live(await ClusterNode.Start(settings, metrics, halos, Register)))
            {
                settings.Log("this node is out of the cluster, and will join it again");
                await JobServices.Retry(
                    () => settings.Database?.Prepare(cancellation) ?? Task.CompletedTask,
                    settings.Log,
                    cancellation
                );
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested) { }
        finally
        {
            await stop.CancelAsync();
        }

        void Register(AkkaConfigurationBuilder akka)
        {
            ItemsEntity.Register(akka, settings, metrics, batches);
#if WITH_PBM
            PbmConsole.Register(akka);
#endif
        }
    }

    /// <returns>Whether the node was asked to leave.</returns>
    private async Task<bool> Live(ClusterNode life)
    {
        node = life;
        try
        {
            await Join(life);
            while (!life.System.WhenTerminated.IsCompleted && !IsOutranked(Introduce(life)))
                await Task.Delay(250, stopping);
            return life.HasLeft;
        }
        finally
        {
            await life.Leave();
            node = null;
            handshakes.Update("", []);
            await life.DisposeAsync();
        }
    }

    private async Task Join(ClusterNode life)
    {
        var lastTry = -JoinRetry;
        for (
            var clock = Stopwatch.StartNew();
            !IsUp && !life.System.WhenTerminated.IsCompleted;
            await Task.Delay(50, stopping)
        )
        {
            var self = Introduce(life);
            if (
                !settings.IsSeed
                && !handshakes.HasContact
                && handshakes.LastFailure is { } failure
                && age.Elapsed > FirstContact
            )
                throw new ClusterException(failure);
            bool hasListened = clock.Elapsed > Listening || (settings.First && !hasJoined);
            if (
                self.Members.Count > 0
                || clock.Elapsed < lastTry + JoinRetry
                || JoinPolicy.ToJoin(self, handshakes.Heard, hasListened) is not { } target
            )
                continue;
            CheckDatabase(target);
            life.Cluster.Join(Address.Parse(target.Peer));
            lastTry = clock.Elapsed;
        }
        if (!IsUp)
            return;
        settings.Log($"joined as {settings.Gateway}, in a cluster of {Introduce(life).Members.Count}");
        if (!hasJoined)
            ready(settings.Gateway, life.System);
        hasJoined = true;
    }

    /// <summary>Workers that join at the same moment do not see each other first, so the database is compared for as long as they are members.</summary>
    private Handshake Introduce(ClusterNode life) =>
        CheckDatabase(handshakes.Update($"{life.Cluster.SelfAddress}", Membership.Members(life.System)));

    private bool IsOutranked(Handshake self) =>
        self.Members.Count > 0 && Membership.IsSettled(self.Members) && JoinPolicy.IsOutranked(self, handshakes.Heard);

    private Handshake CheckDatabase(Handshake cluster) =>
        settings.Database is { } database
        && cluster.Members.FirstOrDefault(member => member is { Coordinator: true, Status: Membership.Up })
            is { } oldest
        && oldest.Database != database.Identity
            ? throw new ClusterException(
                $"The worker at {oldest.Address} uses another database than this one ({database.Description}). Workers on several hosts need one PostgreSQL --database."
            )
            : cluster;

    private async Task<IMessage> Answer(IMessage request, CancellationToken cancellation) =>
        request switch
        {
            Handshake handshake => handshakes.Answer(handshake),
            _ when node is { } life => await life.Ask(request, cancellation),
            FindGateways => new Gateways(),
            _ => Refusal.Of(RefusalKind.Busy, "The node is starting."),
        };
}
