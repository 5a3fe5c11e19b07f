using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace Hme.Actors.Tests.Faults;

/// <summary>
/// A network on loopback. Node n listens on one address of 127/8 and advertises another, where this proxy stands. The
/// caller of a connection is known by the address that it gives in its first message.
/// </summary>
internal sealed class NetworkProxy : IDisposable
{
    public const int Port = 24053;
    public const int PeerPort = 24054;

    private const int Outsider = -1;

    private static int networks;

    private readonly string prefix =
        $"127.{1 + (Environment.ProcessId % 250)}.{Interlocked.Increment(ref networks) % 256}.";
    private readonly ConcurrentDictionary<Socket, bool> open = [];
    private readonly List<TcpListener> listeners = [];

    /// <summary>The delay of all that passes between nodes.</summary>
    public TimeSpan Latency { get; set; }

    /// <summary>The nodes on the far side of a partition. What crosses it is held, as TCP would hold it.</summary>
    public int[] Severed { get; set; } = [];

    public bool DatabaseIsAway { get; private set; }

    /// <summary>Holds every query about the list of jobs, so that no coordinator can begin.</summary>
    public bool HoldsLedger { get; set; }

    public string DatabaseHost => prefix + "1";

    public string Advertised(int node) => prefix + (10 + node);

    public string Bound(int node) => prefix + (110 + node);

    public void AddNode(int node)
    {
        foreach (int port in new[] { Port, PeerPort })
            _ = Accept(Advertised(node), port, new IPEndPoint(IPAddress.Parse(Bound(node)), port), node);
    }

    public void AddDatabase(string host, int port) =>
        _ = Accept(DatabaseHost, Port, new DnsEndPoint(host, port), Outsider);

    public void SetDatabaseAway(bool away)
    {
        DatabaseIsAway = away;
        if (away)
            Reset(database: true);
    }

    /// <summary>Breaks connections, losing whatever is on its way.</summary>
    public void Reset(bool database)
    {
        foreach (var (socket, _) in open.Where(connection => connection.Value == database))
            socket.Dispose();
    }

    public void Dispose()
    {
        listeners.ForEach(listener => listener.Dispose());
        (Severed, HoldsLedger) = ([], false);
        Reset(database: true);
        Reset(database: false);
    }

    private async Task Accept(string host, int port, EndPoint target, int node)
    {
        var listener = new TcpListener(IPAddress.Parse(host), port);
        listener.Start();
        listeners.Add(listener);
        while (true)
            _ = Join(await listener.AcceptSocketAsync(), target, node);
    }

    private async Task Join(Socket caller, EndPoint target, int node)
    {
        using var near = caller;
        using var far = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        if (node == Outsider && DatabaseIsAway)
            return;
        (near.NoDelay, open[near]) = (true, node == Outsider);
        var (source, opening) = (Outsider, "");
        await far.ConnectAsync(target);
        await Task.WhenAny(Pump(near, far), Pump(far, near));
        open.TryRemove(near, out _);

        async Task Pump(Socket from, Socket to)
        {
            byte[] buffer = new byte[1 << 16];
            for (int count = 1; count > 0; )
            {
                count = await from.ReceiveAsync(buffer);
                if (from == near && node != Outsider && opening.Length < 100)
                {
                    opening += Encoding.Latin1.GetString(buffer, 0, Math.Min(count, 100));
                    source = Regex.Match(opening, Regex.Escape(prefix) + @"(\d\d)\D") is { Success: true } found
                        ? int.Parse(found.Groups[1].Value, null) - 10
                        : Outsider;
                }
                if (source != Outsider)
                    await Task.Delay(Latency);
                while (source != Outsider && Severed.Contains(source) != Severed.Contains(node))
                    await Task.Delay(100);
                while (node == Outsider && HoldsLedger && buffer.AsSpan(0, count).IndexOf("ledger-"u8) >= 0)
                    await Task.Delay(100);
                await to.SendAsync(buffer.AsMemory(0, count));
            }
        }
    }
}
