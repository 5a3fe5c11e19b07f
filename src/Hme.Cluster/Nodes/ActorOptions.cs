using System.CommandLine;
using System.Runtime.CompilerServices;
using Hme.Actors.Clients;
using Hme.Cluster.Options;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Nodes;

/// <summary>The options that send a solve to actors. Until one is used, no assembly of the cluster is loaded.</summary>
internal sealed class ActorOptions
{
    private readonly Flag actors = new(
        "--actors",
        "Run on a one-node cluster inside this process, with checkpoints in the output folder."
    );
    private readonly ClusterAccess access = new("Run on this cluster.");
    private readonly StoreOptions store = new();

    public void AddTo(Command command)
    {
        command.Add(actors);
        access.AddTo(command);
        store.AddTo(command);
    }

    public bool AreChosen(ParseResult line)
    {
        var (here, there) = (line.Has(actors), line.Has(access.Cluster));
        if (here && there)
            throw new UsageException("Give --actors or --cluster, not both.");
        if (!there && line.Has(access.Tls))
            throw new UsageException("--tls goes with --cluster.");
        if (!here && (line.Has(store.Database) || line.Has(store.Interval)))
            throw new UsageException(
                "--database and --checkpoint-seconds go with --actors. A cluster's workers have their own."
            );
        return here || there;
    }

    /// <returns>An <see cref="ExitCode"/>.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Solve(ParseResult line, SolveRequest request, Terminal terminal, CancellationToken cancellation)
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
            throw ClusterAccess.NoActors();
        Solver.Validate(request.Network, request.Times, request.Options);
        ResultFolder.Check(request.Folder);
        string? cluster = line.Text(access.Cluster);
        var embedded = cluster is null
            ? store.Apply(
                new() { Threads = request.Options.Threads ?? Environment.ProcessorCount },
                line,
                ResumeFolder.Within(request.Folder)
            )
            : null;
        var record = new ResumeRecord(
            ClusterClient.NewJobId(),
            new(new(request.Network, request.Times, request.Options), null),
            WithoutSecret(request.Inputs),
            cluster,
            access.TlsFolder(line),
            cluster is null && store.Connection(line) is not null
        );

        using var folder = new ResumeFolder(request.Folder);
        var earlier = Earlier(folder, request.Folder);
        if (earlier is not null && (earlier with { JobId = record.JobId }).Pack().SequenceEqual(record.Pack()))
        {
            terminal.Note("notice", $"'{request.Folder}' holds this same run, interrupted. It is resumed.");
            return ActorHost.Run(earlier, folder, request.Folder, embedded, resumed: true, terminal, cancellation);
        }
        if (earlier is not null)
            terminal.Warning(
                $"The interrupted run in '{request.Folder}' (job {earlier.JobId}) is replaced, and can no longer be resumed."
            );
        folder.Write(record);
        return ActorHost.Run(record, folder, request.Folder, embedded, resumed: false, terminal, cancellation);
    }

    private static ResumeRecord? Earlier(ResumeFolder folder, string results)
    {
        try
        {
            return ResumeFolder.HoldsRun(results) ? folder.Read() : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>The inputs go into summary.json and the report, which people share.</summary>
    private RunInputs WithoutSecret(RunInputs inputs) =>
        Array.IndexOf(inputs.Arguments, store.Database.Name) is >= 0 and var at
            ? inputs with
            {
                Arguments = [.. inputs.Arguments[..at], .. inputs.Arguments[(at + 2)..]],
            }
            : inputs;
}
