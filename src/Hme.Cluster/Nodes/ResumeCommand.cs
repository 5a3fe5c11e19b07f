using System.CommandLine;
using Hme.Actors.Contracts;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Nodes;

internal sealed class ResumeCommand : HmeCommand
{
    private readonly Argument<string> results = new("DIR") { Description = "The --out of the interrupted run." };
    private readonly ClusterAccess access = new("Where the run's cluster is now, if it has moved.");
    private readonly StoreOptions store = new();

    public ResumeCommand()
        : base("resume", "Continue an interrupted sweep or fit, or a solve with --actors or --cluster.")
    {
        Add(results);
        access.AddTo(this);
        store.AddTo(this);
    }

    public override string[] Examples => ["hme resume results"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        string path = line.Path(results);
        if (BatchJournal.IsIn(path))
        {
            IBatchHost host = line.Text(access.Cluster) is { } cluster
                ? new ClusterBatchHost(ClusterAccess.Parse(cluster), ClusterAccess.Load(access.TlsFolder(line)))
                : new ThreadBatchHost(Environment.ProcessorCount);
            return BatchRunner.Resume(path, host, terminal, cancellation);
        }
        if (!ResumeFolder.HoldsRun(path))
            throw new UsageException(
                $"'{path}' holds no interrupted run. Only an unfinished sweep or fit, or a solve with --actors or --cluster, can be resumed."
            );
        using var folder = new ResumeFolder(path);
        var record = Read(folder, path);
        if (record.Cluster is not null)
        {
            record = record with
            {
                Cluster = line.Text(access.Cluster) ?? record.Cluster,
                Tls = access.TlsFolder(line) ?? record.Tls,
            };
            return ActorHost.Run(record, folder, path, null, resumed: true, terminal, cancellation);
        }
        if (line.Has(access.Cluster))
            throw new UsageException(
                "The run was begun with --actors, so no cluster has its checkpoints. Leave out --cluster."
            );
        if (record.UsesPostgres != store.Connection(line) is not null)
        {
            throw new UsageException(
                record.UsesPostgres
                    ? $"The run's checkpoints are in PostgreSQL. Give the connection string again, with --database or {StoreOptions.Variable}."
                    : $"The run's checkpoints are in SQLite. Leave out --database and {StoreOptions.Variable}."
            );
        }
        var embedded = store.Apply(
            new() { Threads = record.Spec.Solve!.Options.Threads ?? Environment.ProcessorCount },
            line,
            folder.Location
        );
        return ActorHost.Run(record, folder, path, embedded, resumed: true, terminal, cancellation);
    }

    private static ResumeRecord Read(ResumeFolder folder, string path)
    {
        try
        {
            return folder.Read();
        }
        catch (InvalidDataException failure)
        {
            throw new UsageException($"The record of the run in '{path}' cannot be read: {failure.Message}.", failure);
        }
    }
}
