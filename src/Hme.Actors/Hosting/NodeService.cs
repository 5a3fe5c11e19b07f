using System.Diagnostics;
using Akka.Actor;
using Hme.Actors.Halos;
using Hme.Actors.Jobs;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Protocol;

namespace Hme.Actors.Hosting;

/// <summary>A worker or a Lighthouse for as long as its process runs. When the cluster downs it, it starts afresh and joins again.</summary>
internal sealed class NodeService(
    NodeSettings settings,
    NodeMetrics metrics,
    SeedHandshake handshakes,
    Action<string> ready
)
{
    private static readonly TimeSpan FirstContact = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan JoinRetry = TimeSpan.FromSeconds(2);

    /// <summary>Members greet their seeds every second, so a founder that has heard nothing for this long is alone.</summary>
    private static readonly TimeSpan Listening = TimeSpan.FromSeconds(2.5);

    private readonly string address = new HostAndPort(settings.Host, settings.Port).ToString();
    private readonly HaloConnections lines = new(settings);
    private volatile ClusterNode? node;
    private int formerSize;
    private bool hasJoined;

    /// <summary>Runs until the token is cancelled or the node is asked to leave. <paramref name="ready"/> gets its address once it has joined.</summary>
    /// <exception cref="ClusterException">A port is taken, or the seeds or the database cannot be reached at the start.</exception>
    public static async Task Run(NodeSettings settings, Action<string> ready, CancellationToken cancellation)
    {
        Gateway.Listen(settings.Bind, settings.PeerPort, "--peer-port").Dispose();
        using var listener = Gateway.Listen(settings.Bind, settings.Port, "--port");
        settings = settings with { Port = Gateway.PortOf(listener) };
        using var endpoint = settings.MetricsPort is { } port ? PrometheusEndpoint.Start(settings.Bind, port) : null;
        using var metrics = new NodeMetrics(MemoryBudget.OfProcess());
        using var handshakes = new SeedHandshake(settings);
        var service = new NodeService(settings, metrics, handshakes, ready);
        using var gateway = new Gateway(listener, settings.Credentials, service.Answer, service.lines);
        try
        {
            await service.Live(cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested) { }
        finally
        {
            settings.Database?.Release();
        }
    }

    private async Task Live(CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        if (settings.Database is { } database)
            await database.Prepare(cancellation);
        while (true)
        {
            await using (var life = await ClusterNode.Start(settings, metrics, console: true, lines))
            {
                node = life;
                try
                {
                    if (await Attend(life, start, cancellation))
                        return;
                }
                finally
                {
                    await life.Depart(LeaveTimeout);
                    node = null;
                }
            }
            settings.Log("this node is out of the cluster, and will join it again");
            if (settings.Database is not null)
                await JobServices.Retry(() => settings.Database.Prepare(cancellation), settings.Log, cancellation);
        }
    }

    /// <returns>Whether the node was asked to leave.</returns>
    private async Task<bool> Attend(ClusterNode life, long start, CancellationToken cancellation)
    {
        long born = Stopwatch.GetTimestamp(),
            lastJoin = 0,
            lastGreeting = 0;
        for (bool up = false; !life.System.WhenTerminated.IsCompleted; await Task.Delay(up ? 250 : 50, cancellation))
        {
            var self = Introduce(life);
            if (Stopwatch.GetElapsedTime(lastGreeting).TotalSeconds > (self.IsMember ? 0.9 : 0.2))
            {
                lastGreeting = Stopwatch.GetTimestamp();
                handshakes.Greet(self);
            }
            if (!up && life.Cluster.SelfMember.Status == Akka.Cluster.MemberStatus.Up)
            {
                settings.Log($"joined as {address}, in a cluster of {self.Members.Length}");
                if (!hasJoined)
                    ready(address);
                up = hasJoined = true;
            }
            if (up && self.IsMember && self.IsSettled)
            {
                formerSize = self.Members.Count(member => member.Status == "up");
                if (JoinPolicy.IsOutranked(self, handshakes.Heard))
                    return false;
            }
            if (
                !up
                && !self.IsMember
                && Stopwatch.GetElapsedTime(lastJoin) > JoinRetry
                && TryJoin(life, self, born, start)
            )
                lastJoin = Stopwatch.GetTimestamp();
        }
        return life.HasLeft;
    }

    private bool TryJoin(ClusterNode life, Handshake self, long born, long start)
    {
        bool founder = !settings.IsWorker || settings.Seeds.Length == 0;
        if (
            !founder
            && !handshakes.HasContact
            && handshakes.LastFailure is { } failure
            && Stopwatch.GetElapsedTime(start) > FirstContact
        )
            throw new ClusterException(failure);
        if (
            JoinPolicy.ToJoin(
                self,
                handshakes.Heard,
                founder && ((settings.First && !hasJoined) || Stopwatch.GetElapsedTime(born) > Listening)
            )
            is not { } target
        )
            return false;
        if (
            settings.Database is { } database
            && Array.Find(target.Members, member =>
                member.Role == Membership.WorkerRole && member.Status == "up" && member.Database != database.Identity
            )
                is { } other
        )
            throw new ClusterException(
                $"The worker at {other.Address} uses another database than this one ({database.Description}). Workers on several hosts need one PostgreSQL --database."
            );
        life.Cluster.Join(Address.Parse(target.Peer));
        return true;
    }

    private Handshake Introduce(ClusterNode life)
    {
        var state = life.Cluster.State;
        bool member = !life.Cluster.IsTerminated && Membership.IsPresent(state, life.Cluster.SelfUniqueAddress);
        return new(address, life.Cluster.SelfAddress.ToString(), member ? Membership.Describe(state) : [], formerSize);
    }

    private async Task<IRemoteMessage> Answer(IRemoteMessage request, bool fromNode, CancellationToken cancellation)
    {
        var life = node;
        if (request is Handshake handshake)
        {
            if (!fromNode || !Address.TryParse(handshake.Peer, out _))
                return new Refusal(RefusalKind.Denied, "Joining takes a node's certificate, not a client's.");
            handshakes.Hear(handshake);
        }
        if (life is null || life.Cluster.IsTerminated)
            return request is FindGateways ? new Gateways([]) : new Refusal(RefusalKind.Busy, "The node is starting.");
        return request is Handshake ? Introduce(life) : await life.Ask(request, cancellation);
    }
}
