using Hme.Actors.Batches;
using Hme.Actors.Clients;
using Hme.Actors.Connections;

namespace Hme.Cluster.Solving;

/// <summary>Computes a batch on a cluster's workers. The cluster stores nothing of it, so it ends with this process.</summary>
internal sealed class ClusterBatchHost(HostAndPort[] seeds, Credentials? credentials) : IBatchHost
{
    public void Run(
        byte[] definition,
        IReadOnlyList<int> indices,
        Action<int, byte[]> finished,
        CancellationToken cancel
    )
    {
        using var link = new GatewayLink(seeds, credentials);
        new ClusterClient(link).RunBatch(definition, indices, finished, cancel).GetAwaiter().GetResult();
    }
}
