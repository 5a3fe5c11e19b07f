using System.CommandLine;
using System.Runtime.CompilerServices;
using Hme.Cluster.Options;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Nodes;

/// <summary>The options that send a command's batch to a cluster.</summary>
internal sealed class BatchOptions
{
    private readonly ClusterAccess access = new("Share the work among this cluster's workers.");

    public void AddTo(Command command) => access.AddTo(command);

    /// <param name="line">The command line.</param>
    /// <param name="threads">The threads to use without a cluster; all cores if null.</param>
    public IBatchHost Host(ParseResult line, int? threads)
    {
        if (line.Text(access.Cluster) is { } cluster)
        {
            if (!RuntimeFeature.IsDynamicCodeSupported)
                throw ClusterAccess.NoActors();
            return new ClusterBatchHost(ClusterAccess.Parse(cluster), ClusterAccess.Load(access.TlsFolder(line)));
        }
        return line.Has(access.Tls)
            ? throw new UsageException("--tls goes with --cluster.")
            : new ThreadBatchHost(threads ?? Environment.ProcessorCount);
    }
}
