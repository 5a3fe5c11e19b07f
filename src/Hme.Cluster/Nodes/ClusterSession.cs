using Hme.Actors.Clients;
using Hme.Actors.Hosting;
using Hme.Actors.Members;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

/// <summary>A client of the cluster that a command was pointed at, or of one that it starts within its own process.</summary>
internal sealed class ClusterSession : IDisposable
{
    private readonly EmbeddedCluster? own;
    private readonly GatewayLink? link;

    public ClusterSession(
        string? cluster,
        string? tls,
        NodeSettings? embedded,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        if (embedded is null)
        {
            Client = new(link = new(ClusterAccess.Parse(cluster), ClusterAccess.Load(tls)));
            return;
        }
        own = EmbeddedCluster
            .Start(
                terminal.Verbose ? embedded with { Log = news => terminal.Note("node", news) } : embedded,
                cancellation
            )
            .GetAwaiter()
            .GetResult();
        Client = own.Client;
    }

    public ClusterClient Client { get; }

    public void Dispose()
    {
        link?.Dispose();
        own?.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }
}
