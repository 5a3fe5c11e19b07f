using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Members;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Processes;

namespace Hme.Actors.Tests.Hosting;

/// <summary>A Lighthouse and two workers in this process, under mutual TLS, on one SQLite file.</summary>
public sealed class SmallCluster : IAsyncLifetime
{
    public const int MaxJobs = 3;

    private readonly List<LocalNode> nodes = [];
    private GatewayLink link;

    internal Scratch Folder { get; } = new();

    internal HostAndPort Seed { get; private set; }

    internal ClusterClient Client { get; private set; }

    internal NodeSettings Worker =>
        new()
        {
            Seeds = [Seed],
            Credentials = Certificate("ours/node"),
            Database = Database.Sqlite(Folder["data"]),
            CheckpointInterval = TimeSpan.Zero,
            MaxJobs = MaxJobs,
        };

    public async ValueTask InitializeAsync()
    {
        CertificateAuthority.Create(Folder["ours"], TimeSpan.FromDays(1));
        CertificateAuthority.Create(Folder["theirs"], TimeSpan.FromDays(1));
        nodes.Add(new(new() { Credentials = Certificate("ours/node") }));
        Seed = await nodes[0].Joined();
        nodes.AddRange([new(Worker), new(Worker)]);
        await Task.WhenAll(nodes.Select(node => node.Joined()));
        Client = new(link = new([Seed], Certificate("ours/client"))) { Patience = TimeSpan.FromMinutes(1) };
    }

    public async ValueTask DisposeAsync()
    {
        link?.Dispose();
        await Task.WhenAll(nodes.Select(node => node.DisposeAsync().AsTask()));
        Folder.Dispose();
    }

    internal Credentials Certificate(string name) => Credentials.Load(Folder[name]);
}

[CollectionDefinition(nameof(SmallCluster))]
public sealed class OnSmallCluster : ICollectionFixture<SmallCluster>;
