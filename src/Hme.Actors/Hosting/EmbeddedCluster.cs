using Hme.Actors.Clients;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;

namespace Hme.Actors.Hosting;

/// <summary>A cluster of one worker inside this process, with no gateway.</summary>
internal sealed class EmbeddedCluster(ClusterNode node, NodeMetrics metrics) : IAsyncDisposable
{
    /// <summary>The node cannot be unreachable, only slow to start on a busy machine.</summary>
    public ClusterClient Client { get; } = new(node) { Patience = TimeSpan.FromMinutes(1) };

    /// <exception cref="ClusterException">The database cannot be opened.</exception>
    public static async Task<EmbeddedCluster> Start(NodeSettings settings, CancellationToken cancellation)
    {
        await settings.Database!.Prepare(cancellation);
        var metrics = new NodeMetrics(MemoryBudget.OfProcess());
        var node = await ClusterNode.Start(settings, metrics, new(settings));
        node.Cluster.Join(node.Cluster.SelfAddress);
        return new(node, metrics);
    }

    public async ValueTask DisposeAsync()
    {
        await node.DisposeAsync();
        metrics.Dispose();
    }
}
