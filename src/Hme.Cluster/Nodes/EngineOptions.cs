using System.CommandLine;
using Hme.Actors.Clients;
using Hme.Actors.Members;
using Hme.Actors.Storage;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;
using Hme.Numerics.Engine;

namespace Hme.Cluster.Nodes;

/// <summary>Where a command's single plan runs: on actors in this process, unless the options say otherwise.</summary>
internal sealed class EngineOptions
{
    private readonly ClusterAccess access = new("Run on this cluster, and not on one inside this process.");
    private readonly Flag noActors = new("--no-actors", "Run without actors. It starts sooner, and changes no digit.");

    public void AddTo(Command command)
    {
        access.AddTo(command);
        command.Add(noActors);
    }

    public T Use<T>(ParseResult line, Terminal terminal, Func<IEngine, T> work, CancellationToken cancellation)
    {
        string? cluster = line.Text(access.Cluster);
        if (line.Has(noActors))
            return cluster is null
                ? work(new ThreadEngine(1))
                : throw new UsageException("Give --no-actors or --cluster, not both.");
        var scratch = cluster is null ? Directory.CreateTempSubdirectory("hme-") : null;
        try
        {
            // Entities of one slow state each do too little for a second thread to pay.
            var embedded = scratch is null
                ? null
                : new NodeSettings { Database = Database.Sqlite(scratch.FullName), Threads = 1 };
            using var place = new ClusterSession(cluster, access.TlsFolder(line), embedded, terminal, cancellation);
            return work(new RemoteEngine(place.Client));
        }
        finally
        {
            scratch?.Delete(recursive: true);
        }
    }
}
