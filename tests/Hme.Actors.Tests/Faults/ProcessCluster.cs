using System.Diagnostics;
using System.Text;
using Google.Protobuf;
using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Jobs;
using Hme.Actors.Tests.Processes;
using Hme.Actors.Tests.Storage;
using Npgsql;

namespace Hme.Actors.Tests.Faults;

/// <summary>Real processes behind a <see cref="NetworkProxy"/>, on PostgreSQL. Node 0 is the Lighthouse.</summary>
internal sealed class ProcessCluster : IDisposable
{
    public const int Lighthouse = 0;
    public const int MetricsPort = 24055;

    private readonly SortedDictionary<int, HmeProcess> running = [];
    private readonly List<(int Node, HmeProcess Process)> started = [];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly StringBuilder story = new();
    private readonly string connection;

    public ProcessCluster(string postgres)
    {
        var server = new NpgsqlConnectionStringBuilder(postgres);
        Network.AddDatabase(server.Host, server.Port);
        (server.Host, server.Port) = (Network.DatabaseHost, NetworkProxy.Port);
        (connection, Tables) = (server.ToString(), Tables.Postgres(postgres));
    }

    public NetworkProxy Network { get; } = new();

    public Tables Tables { get; }

    public string Name { get; } = ClusterClient.NewJobId();

    public string Seed => Address(Lighthouse);

    /// <summary>The node through which the test looks at the cluster.</summary>
    public int Observer { get; set; }

    public int[] Nodes => [.. running.Keys];

    public int[] Workers => [.. running.Keys.Where(node => node != Lighthouse)];

    public string Logs => string.Join('\n', started.Select(run => $"--- node {run.Node}\n{run.Process.Errors}"));

    public HmeProcess this[int node] => running[node];

    public void Tell(string news) =>
        story.Append(FormattableString.Invariant($"  {clock.Elapsed.TotalSeconds, 6:F1} s  {news}\n"));

    /// <summary>What was told since the last call.</summary>
    public string TakeStory()
    {
        string told = story.ToString();
        story.Clear();
        clock.Restart();
        return told;
    }

    public async Task Boot(int workers)
    {
        await Start(Lighthouse).Ready();
        for (int i = 0; i < workers; i++)
            AddWorker();
        await Whole();
        await Wait.For(() => Ask<JobList>(new ListJobs()), _ => true, _ => "the coordinator.");
    }

    public int AddWorker()
    {
        int node = started.Max(run => run.Node) + 1;
        Start(node);
        return node;
    }

    /// <summary>Starts a node, or starts it again at its old address.</summary>
    public HmeProcess Start(int node)
    {
        if (!started.Exists(run => run.Node == node))
            Network.AddNode(node);
        string[] role =
            node == Lighthouse
                ? ["lighthouse"]
                :
                [
                    "node",
                    "--cluster",
                    Seed,
                    "--threads",
                    "1",
                    "--name",
                    Name,
                    "--checkpoint-seconds",
                    "0.2",
                    "--metrics-port",
                    $"{MetricsPort}",
                ];
        string[] place =
        [
            "--host",
            Network.Bound(node),
            "--advertise",
            Network.Advertised(node),
            "--port",
            $"{NetworkProxy.Port}",
            "--peer-port",
            $"{NetworkProxy.PeerPort}",
        ];
        started.Add(
            (
                node,
                running[node] = new(
                    [.. role, .. place, "--supervised"],
                    new Dictionary<string, string> { ["HME_DATABASE"] = connection }
                )
            )
        );
        return running[node];
    }

    public void Kill(int node)
    {
        running[node].Kill();
        running.Remove(node);
    }

    public async Task Leave(int node)
    {
        await Ask<Done>(new Leave { Member = $"{running[node].Id}" });
        await running[node].Succeeds();
        running.Remove(node);
    }

    public async Task<int> Coordinator()
    {
        var coordinator = (await Whole()).Members.Single(member => member.Coordinator);
        return running.Single(node => node.Value.Id == coordinator.ProcessId).Key;
    }

    /// <summary>Waits until the members are exactly the running processes, all up, but for those given.</summary>
    public Task<ClusterView> Whole(params int[] without) =>
        Wait.For(
            () => Ask<ClusterView>(new GetStatus()),
            view =>
                view.Members.All(member => member.Status == "up")
                && view.Members.Select(member => member.ProcessId)
                    .Order()
                    .SequenceEqual(running.Keys.Except(without).Select(node => running[node].Id).Order()),
            view =>
                $"a whole cluster, not {string.Join(", ", view?.Members.Select(member => $"{member.Address} {member.Status}") ?? [])}."
        );

    /// <summary>Waits for the newest job to be as wanted.</summary>
    public Task<JobView> Job(Func<JobView, bool> wanted, string what) =>
        Wait.For(
            async () => (await Ask<JobList>(new ListJobs())).Jobs.LastOrDefault(),
            job => job is not null && wanted(job),
            job => $"{what}: {job}."
        );

    public async Task<T> Ask<T>(IMessage request)
    {
        using var line = new Connection(HostAndPort.Parse(Address(Observer)), null);
        var answer = await line.Ask(request, TimeSpan.FromSeconds(10), default);
        return answer is T expected ? expected : throw new ClusterException($"{answer}");
    }

    public void Dispose()
    {
        started.ForEach(run => run.Process.Dispose());
        Network.Dispose();
    }

    private string Address(int node) => $"{Network.Advertised(node)}:{NetworkProxy.Port}";
}
