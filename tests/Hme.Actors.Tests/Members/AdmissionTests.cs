using System.Net;
using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Hosting;
using Hme.Actors.Tests.Storage;
using Npgsql;

namespace Hme.Actors.Tests.Members;

/// <summary>Which nodes may share a cluster.</summary>
public sealed class AdmissionTests
{
    [Fact]
    public async Task A_node_of_another_release_is_refused_by_name()
    {
        await using var lighthouse = new LocalNode(new());
        using var connection = new Connection(await lighthouse.Joined(), null);

        var answer = await connection.Ask(
            new Handshake { Address = "127.0.0.1:1", Release = "9.9.9" },
            TimeSpan.FromSeconds(30),
            default
        );

        Assert.Equal(
            $"It runs hme {SeedHandshake.Release}, and this one 9.9.9. Every node needs the same release.",
            Assert.IsType<Refusal>(answer).Reason
        );
    }

    [Fact]
    public async Task A_gateway_of_release_0_1_is_known_by_its_answer()
    {
        using var old = new TcpServer(IPAddress.Loopback, 0, "");
        _ = old.Serve(
            (stream, _) =>
            {
                stream.ReadAtLeast(new byte[1000], Frames.HeaderBytes);
                stream.Write([.. "HME\n"u8, 2, 0, 0, 0, 1, 1]);
                return null;
            }
        );
        using var link = new GatewayLink([new("127.0.0.1", old.Port)], null);

        var refusal = await Assert.ThrowsAsync<ClusterException>(() => new ClusterClient(link).Status(default));

        Assert.Contains("another release of hme", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>The pooler calls the server's first database "hme", and .ci/services gives the server another of that name.</summary>
    [Fact]
    public async Task Workers_are_compared_by_their_database_and_not_by_its_name_or_address()
    {
        string direct = Tables.PostgresConnection();
        string pooled = Tables.PgBouncerConnection();
        string namesake = new NpgsqlConnectionStringBuilder(direct) { Database = "hme" }.ToString();
        await using var lighthouse = new LocalNode(new());
        var worker = new NodeSettings { Seeds = [await lighthouse.Joined()], ClusterName = ClusterClient.NewJobId() };

        await using var first = new LocalNode(worker with { Database = Database.Postgres(pooled) });
        await first.Joined();
        await using var same = new LocalNode(worker with { Database = Database.Postgres(direct) });
        await using var other = new LocalNode(worker with { Database = Database.Postgres(namesake) });

        await same.Joined();
        Assert.Contains(
            "another database",
            (await Assert.ThrowsAsync<ClusterException>(other.Joined)).Message,
            StringComparison.Ordinal
        );
    }
}
