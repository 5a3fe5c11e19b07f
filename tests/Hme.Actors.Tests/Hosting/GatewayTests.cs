using System.Net.Security;
using System.Net.Sockets;
using System.Runtime.Serialization;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Google.Protobuf;
using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Hosting;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Storage;

namespace Hme.Actors.Tests.Hosting;

[Collection(nameof(SmallCluster))]
public class GatewayTests(SmallCluster cluster)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>No certificate, another authority's, and another authority's with trust in ours, so that only the node can object.</summary>
    private Credentials[] Strangers =>
        [null, cluster.Certificate("theirs/node"), new(cluster.Certificate("theirs/node").Certificate, Authority)];

    private X509Certificate2 Authority =>
        X509CertificateLoader.LoadCertificateFromFile(cluster.Folder["ours/node/ca.crt"]);

    [Fact]
    public async Task A_stranger_can_neither_submit_nor_cancel_nor_greet()
    {
        var (running, foreign) = (ClusterClient.NewJobId(), ClusterClient.NewJobId());
        await cluster.Client.Submit(running, Examples.Endless(), default);
        IMessage[] requests =
        [
            new Submit
            {
                Id = foreign,
                Spec = ByteString.CopyFrom(StoredEnvelope.Pack(Examples.Endless().ToContract())),
            },
            new Cancel { Id = running },
            new Handshake { Address = "127.0.0.1:1", Release = SeedHandshake.Release },
        ];

        foreach (
            var (stranger, request) in Strangers.SelectMany(stranger => requests.Select(request => (stranger, request)))
        )
            await Assert.ThrowsAsync<ClusterException>(() => Ask(stranger, request));

        Assert.Null(await cluster.Client.Job(foreign));
        Assert.Equal(JobState.Running, (await cluster.Client.Job(running)).State);
        await cluster.Client.Cancel(running, default);
    }

    [Fact]
    public async Task Tls_without_a_certificate_gets_no_answer()
    {
        await Assert.ThrowsAnyAsync<Exception>(async () =>
        {
            await using var stream = await Open(null);
            await stream.WriteAsync(Frames.Encode(new GetStatus()));
            await stream.ReadExactlyAsync(new byte[Frames.HeaderBytes]);
        });
    }

    [Fact]
    public async Task Only_a_node_of_the_same_authority_is_heard_on_the_peer_port()
    {
        var lighthouse = Address.Parse((await cluster.Client.Status(default)).Members[0].Peer);
        using var metrics = new NodeMetrics(new(0));

        bool[] heard = await Task.WhenAll(
            Strangers
                .Append(cluster.Certificate("ours/client"))
                .Append(cluster.Certificate("ours/node"))
                .Select(
                    async (credentials, index) =>
                    {
                        await using var node = await ClusterNode.Start(
                            new() { Credentials = credentials },
                            metrics,
                            new(new())
                        );
                        bool genuine = index == 4;
                        var target = lighthouse.WithProtocol(node.Cluster.SelfAddress.Protocol);
                        if (!genuine)
                            node.Cluster.Join(target);
                        var status = node.System.ActorSelection(new RootActorPath(target) / "user" / "status");
                        return await status.TryAsk(new GetStatus(), genuine ? Patience : TimeSpan.FromSeconds(3))
                            is NodeStatus;
                    }
                )
        );

        Assert.Equal([false, false, false, false, true], heard);
        Assert.Equal(3, (await cluster.Client.Status(default)).Members.Count);
    }

    [Fact]
    public async Task A_client_cannot_pose_as_a_node_or_send_a_nodes_messages()
    {
        IMessage[] requests =
        [
            new Handshake { Address = "127.0.0.1:1", Release = SeedHandshake.Release },
            new OpenShard(),
            new ComputeItems(),
        ];

        foreach (var request in requests)
            Assert.Equal(
                RefusalKind.Denied,
                Assert.IsType<Refusal>(await Ask(cluster.Certificate("ours/client"), request)).Kind
            );
    }

    [Theory]
    [InlineData("../../etc/hosts")]
    [InlineData("x'; DROP--ab")]
    public async Task A_job_id_cannot_be_a_path_or_sql(string id) =>
        await Assert.ThrowsAsync<ModelException>(() => cluster.Client.Submit(id, Examples.Gene(1), default));

    [Fact]
    public async Task An_oversized_request_is_refused_from_its_header()
    {
        await using var stream = await Open(cluster.Certificate("ours/client").Certificate);

        await stream.WriteAsync((byte[])[.. "HME\n"u8, .. BitConverter.GetBytes(NodeLimits.RequestBytes + 1)]);

        var rest = new MemoryStream();
        await stream.CopyToAsync(rest);
        var answer = Frames.Decode(rest.ToArray().AsSpan(Frames.HeaderBytes));
        Assert.Contains("64 MB", Assert.IsType<Refusal>(answer).Reason, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_of_too_many_parts_is_refused_by_the_node()
    {
        var spec = Examples.Job(
            Examples.Model("gene"),
            [1],
            new() { Species = Enumerable.Repeat("", 7_000_000).ToArray() }
        );

        Assert.Contains(
            "parts",
            (await Assert.ThrowsAsync<ModelException>(() => cluster.Client.Solve(spec))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_worker_with_another_database_is_turned_away()
    {
        await using var worker = new LocalNode(
            cluster.Worker with
            {
                Database = Database.Sqlite(cluster.Folder["elsewhere"]),
            }
        );

        Assert.Contains(
            "another database",
            (await Assert.ThrowsAsync<ClusterException>(worker.Joined)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_busy_port_is_named()
    {
        await using var second = new LocalNode(new() { Port = cluster.Seed.Port });

        Assert.Contains(
            $"{cluster.Seed}: the port is in use",
            (await Assert.ThrowsAsync<ClusterException>(second.Joined)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task No_serializer_takes_a_type_name_from_the_wire()
    {
        using var metrics = new NodeMetrics(new(0));
        await using var node = await ClusterNode.Start(new(), metrics, new(new()));
        var serialization = node.System.Serialization;

        Assert.Throws<SerializationException>(() => serialization.Serialize(new Uri("http://example.invalid")));
        Assert.All([1, 2, 3], id =>
            Assert.Throws<SerializationException>(() =>
                serialization.Deserialize("{}"u8.ToArray(), id, "System.Object")
            )
        );
        Assert.IsType<HmeSerializer>(serialization.FindSerializerFor(new ShardReport()));
    }

    private async Task<IMessage> Ask(Credentials credentials, IMessage request)
    {
        using var connection = new Connection(cluster.Seed, credentials);
        return await connection.Ask(request, Patience, default);
    }

    private async Task<SslStream> Open(X509Certificate2 certificate)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(cluster.Seed.Host, cluster.Seed.Port);
        var options = cluster.Certificate("ours/client").AsClient();
        options.LocalCertificateSelectionCallback = (_, _, _, _, _) => certificate;
        options.AllowTlsResume = false;
        var stream = new SslStream(new NetworkStream(socket, ownsSocket: true));
        await stream.AuthenticateAsClientAsync(options);
        return stream;
    }
}
