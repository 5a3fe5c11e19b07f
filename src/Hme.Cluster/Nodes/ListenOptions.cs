using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Hme.Actors.Batches;
using Hme.Actors.Connections;
using Hme.Actors.Hosting;
using Hme.Actors.Members;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

/// <summary>The options that workers and Lighthouses share, and the running of either.</summary>
internal sealed class ListenOptions(string seeds, string portHelp)
{
    private readonly ClusterAccess access = new(seeds);
    private readonly ValueOption host = new(
        "--host",
        "ADDRESS",
        "The address to listen on; 0.0.0.0 for all.",
        "127.0.0.1"
    );
    private readonly ValueOption advertise = new(
        "--advertise",
        "HOST",
        "The name or address by which others reach this node, if that is not --host."
    );
    private readonly ValueOption port = new("--port", "PORT", portHelp);
    private readonly ValueOption peerPort = new(
        "--peer-port",
        "PORT",
        "The port for traffic between members; a free one if absent."
    );
    private readonly ValueOption metricsPort = new(
        "--metrics-port",
        "PORT",
        "Serve Prometheus metrics at /metrics on this port."
    );
    private readonly Flag trusted = new(
        "--trusted-network",
        "Allow listening beyond loopback without TLS. Anyone who can connect then controls the cluster."
    );
    private readonly Flag first = new("--first", "No cluster exists yet.") { Hidden = true };
    private readonly Flag supervised = new("--supervised", "Stop when standard input closes.") { Hidden = true };

    public void AddTo(Command command)
    {
        access.Cluster.Aliases.Add("--seed");
        access.AddTo(command);
        foreach (
            var option in new Option[] { host, advertise, port, peerPort, metricsPort, trusted, first, supervised }
        )
            command.Add(option);
    }

    /// <summary>A node that others may be told to look for has a known port.</summary>
    public NodeSettings Settings(ParseResult line, bool isSeed)
    {
        var bind = Resolve(line.Text(host)!);
        var credentials = ClusterAccess.Load(access.TlsFolder(line));
        if (!IPAddress.IsLoopback(bind) && credentials is null && !line.Has(trusted))
            throw new UsageException(
                $"Listening on {bind} without TLS would let anyone on the network control this node. Give --tls DIR (see 'hme cluster certificates'), or --trusted-network."
            );
        if (credentials?.IsNode(credentials.Certificate) == false)
            throw new UsageException(
                "--tls must name a node's certificate and its authority, such as the folder 'node' that 'hme cluster certificates' makes."
            );
        string name = line.Text(advertise)
            ?? (
                bind.Equals(IPAddress.Any) || bind.Equals(IPAddress.IPv6Any) ? Resolve(Dns.GetHostName()) : bind
            ).ToString();
        return new()
        {
            Bind = bind,
            Host =
                Uri.CheckHostName(name) != UriHostNameType.Unknown
                    ? name
                    : throw new UsageException($"--advertise takes a host's name or address, not '{name}'."),
            Port = Port(line, port)
                ?? (
                    isSeed || !line.Has(access.Cluster)
                        ? (int)OptionValues.Whole(ClusterAccess.DefaultPort, port.Name, 0, ushort.MaxValue)
                        : 0
                ),
            PeerPort = Port(line, peerPort) ?? 0,
            MetricsPort = (int?)line.Whole(metricsPort, 1, ushort.MaxValue),
            Seeds = ClusterAccess.Parse(line.Text(access.Cluster)),
            First = line.Has(first),
            Credentials = credentials,
        };
    }

    public int Run(
        NodeSettings settings,
        BatchOpener batches,
        ParseResult line,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (line.Has(supervised))
            new Thread(StopWithParent) { IsBackground = true }.Start();
        settings = settings with { Log = news => terminal.Note($"{DateTime.UtcNow:s}Z", news) };
        NodeService
            .Run(settings, batches, (address, _) => terminal.Print($"ready {address}"), stop.Token)
            .GetAwaiter()
            .GetResult();
        return ExitCode.Done;

        void StopWithParent()
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            stop.Cancel();
        }
    }

    private static int? Port(ParseResult line, ValueOption option) => (int?)line.Whole(option, 0, ushort.MaxValue);

    private static IPAddress Resolve(string name)
    {
        try
        {
            return IPAddress.TryParse(name, out var address)
                ? address
                : Dns.GetHostAddresses(name, AddressFamily.InterNetwork).OrderBy(IPAddress.IsLoopback).First();
        }
        catch (Exception failure) when (failure is SocketException or ArgumentException or InvalidOperationException)
        {
            throw new UsageException(
                $"The host '{name}' has no address. Give --host, or --advertise, an IP address.",
                failure
            );
        }
    }
}
