using Hme.Actors.Protocol;

namespace Hme.Actors.Clients;

/// <summary>A way to put requests to a cluster: over the network, or to a node in this process.</summary>
internal interface IClusterLink
{
    /// <exception cref="ClusterException">No node can be reached.</exception>
    Task<IRemoteMessage> Ask(IRemoteMessage request, CancellationToken cancellation);
}
