using System.Collections.Concurrent;
using System.Net;
using Google.Protobuf;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;
using Hme.Actors.Hosting;
using Hme.Actors.Tests.Processes;

namespace Hme.Actors.Tests.Halos;

public sealed class HaloConnectionTests : IDisposable
{
    private const string Leader = "0.epoch";

    private readonly Scratch scratch = new();
    private readonly TcpServer listener = new TcpServer(IPAddress.Loopback, 0, "");
    private readonly CancellationTokenSource closing = new();
    private readonly ConcurrentQueue<Halo> received = [];
    private readonly ConcurrentQueue<string> breaks = [];
    private readonly HaloConnections halos = new(new());
    private readonly string address;

    public HaloConnectionTests()
    {
        CertificateAuthority.Create(scratch["ours"], TimeSpan.FromDays(1));
        CertificateAuthority.Create(scratch["theirs"], TimeSpan.FromDays(1));
        address = $"127.0.0.1:{listener.Port}";
        halos.Register(Leader, received.Enqueue, closing.Token);
        _ = listener.Serve(
            new Gateway(
                Credentials.Load(scratch["ours/node"]),
                (_, _) => Task.FromResult<IMessage>(new Done()),
                halos
            ).Serve
        );
    }

    [Fact]
    public async Task Halos_arrive_in_order_and_to_the_bit()
    {
        double[] large = [.. Enumerable.Range(0, 300_000).Select(i => Math.Sqrt(i))],
            odd = [-0.0, double.Epsilon, double.NaN];
        Halo[] sent =
        [
            new(1L << 40, 0, new(1, -2), new(1, -1), large),
            new(1L << 40, 0, new(0, 0), new(int.MinValue, int.MaxValue), odd),
            new(7, 9, new(), new(), odd),
        ];
        var send = From("ours/node", Leader);

        send(sent[..2]);
        send(sent[2..]);

        await Wait.Until(() => received.Count == sent.Length, () => $"three halos: {string.Join(' ', breaks)}");
        Assert.Equal(sent.Select(Describe), received.Select(Describe));

        static string Describe(Halo halo) =>
            $"{halo.Round} {halo.Stage} {halo.Source} {halo.Target} {string.Join(' ', halo.Values.ToArray().Select(BitConverter.DoubleToInt64Bits))}";
    }

    [Theory]
    [InlineData("ours/client", Leader)]
    [InlineData("theirs/node", Leader)]
    [InlineData("", Leader)]
    [InlineData("ours/node", "another shard")]
    public void Only_a_node_opens_a_connection_and_only_to_an_open_shard(string certificate, string leader)
    {
        var send = From(certificate, leader);

        send([new(0, 0, new(0), new(1), new double[1])]);
        send([new(0, 1, new(0), new(1), new double[1])]);

        Assert.Contains(address, Assert.Single(breaks), StringComparison.Ordinal);
        Assert.Empty(received);
    }

    [Theory]
    [InlineData(-1.0)]
    [InlineData(1e12)]
    [InlineData(2.0, 0.0, 0.0)]
    [InlineData(5.0, 0.0, 0.0, 1.0, 0.0, 0.0)]
    [InlineData(5.0, 0.0, 0.0, 0.0, 2.0, 0.0)]
    [InlineData(5.0, 0.0, 0.0, 0.0, double.NaN, 0.0)]
    public void A_bundle_whose_lengths_do_not_fit_is_refused(params double[] numbers) =>
        Assert.Throws<InvalidDataException>(() =>
            HaloBundle.Read(new MemoryStream([.. numbers.SelectMany(BitConverter.GetBytes)]))
        );

    [Fact]
    public async Task A_shard_that_closes_hangs_up_on_a_silent_sender()
    {
        using var shard = new CancellationTokenSource();
        halos.Register("brief", received.Enqueue, shard.Token);
        using var connection = new Connection(HostAndPort.Parse(address), Credentials.Load(scratch["ours/node"]));
        Assert.IsType<Done>(
            await connection.Ask(new OpenHaloConnection { Leader = "brief" }, TimeSpan.FromSeconds(30), default)
        );
        var stream = connection.Stream;
        HaloBundle.Write(stream, [new(0, 0, new(0), new(1), new double[1])]);
        await Wait.Until(() => !received.IsEmpty, () => "the halo.");

        await shard.CancelAsync();

        await Assert.ThrowsAnyAsync<IOException>(() =>
            stream.ReadExactlyAsync(new byte[1]).AsTask().WaitAsync(TimeSpan.FromSeconds(30))
        );
    }

    [Fact]
    public async Task Clients_beyond_the_limit_are_turned_away_and_halo_connections_do_not_count()
    {
        From("ours/node", Leader)([new(0, 0, new(0), new(1), new double[1])]);
        var credentials = Credentials.Load(scratch["ours/client"]);
        var clients = Enumerable
            .Range(0, NodeLimits.Connections + 1)
            .Select(_ => new Connection(HostAndPort.Parse(address), credentials))
            .ToList();
        Task<IMessage> Ask(Connection client) => client.Ask(new GetStatus(), TimeSpan.FromSeconds(30), default);

        foreach (var client in clients[..^1])
            await Ask(client);
        await Assert.ThrowsAsync<ClusterException>(() => Ask(clients[^1]));

        clients.ForEach(client => client.Dispose());
        await Wait.For(() => Ask(clients[^1]), _ => true, _ => "room for a client.");
        clients[^1].Dispose();
    }

    public void Dispose()
    {
        closing.Cancel();
        closing.Dispose();

        listener.Dispose();
        scratch.Dispose();
    }

    private Action<IReadOnlyList<Halo>> From(string certificate, string leader) =>
        new HaloConnections(
            new() { Credentials = certificate.Length == 0 ? null : Credentials.Load(scratch[certificate]) }
        ).Sender(new() { Gateway = address, Leader = leader }, breaks.Enqueue, closing.Token);
}
