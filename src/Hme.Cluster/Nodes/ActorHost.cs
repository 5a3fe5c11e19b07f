using Hme.Actors.Clients;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Nodes;

/// <summary>Solves a record's job on a cluster. The record stays until the results are written, or until the job has failed for good.</summary>
internal sealed class ActorHost(ResumeRecord record, ClusterClient client, Terminal terminal) : ISolveHost
{
    private bool accepted;

    /// <param name="record">The run.</param>
    /// <param name="folder">Where the record is kept.</param>
    /// <param name="results">Where the results go.</param>
    /// <param name="embedded">The settings of the node to start in this process, or null to use the record's cluster.</param>
    /// <param name="resumed">Whether an earlier process began the run.</param>
    /// <param name="terminal">For notices and the summary.</param>
    /// <param name="cancellation">Stops this process's part; the run can be resumed.</param>
    /// <returns>An <see cref="ExitCode"/>.</returns>
    public static int Run(
        ResumeRecord record,
        ResumeFolder folder,
        string results,
        NodeSettings? embedded,
        bool resumed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var solve = record.Spec.Solve!;
        bool keep = resumed;
        try
        {
            using var place = new ClusterSession(
                record.Cluster,
                record.Tls,
                embedded is null ? null : embedded with { ClusterName = record.JobId },
                terminal,
                cancellation
            );
            var host = new ActorHost(record, place.Client, terminal);
            bool over = false;
            try
            {
                int code = SolveRunner.Solve(
                    host,
                    new(solve.Network, solve.Times, solve.Options, results, record.Inputs),
                    terminal,
                    cancellation
                );
                over = true;
                return code;
            }
            catch (Exception failure) when (failure is ModelException or SolveException)
            {
                over = true;
                throw;
            }
            finally
            {
                keep = !over && (keep || host.accepted);
                if (over && host.accepted && (embedded is null || record.UsesPostgres))
                    place.Client.Release(record.JobId, cancellation).GetAwaiter().GetResult();
            }
        }
        finally
        {
            if (keep)
                terminal.Note(
                    "notice",
                    $"{(embedded is null ? $"Job {record.JobId} stays on the cluster." : "The run's checkpoints are kept.")} Go on with: {new RunInputs("", ["resume", results]).CommandLine}"
                );
            else
                folder.Delete();
        }
    }

    public Solution Solve(SolveRequest request, IProgress<SolveProgress>? progress, CancellationToken cancellation)
    {
        client.Submit(record.JobId, record.Spec, cancellation).GetAwaiter().GetResult();
        accepted = true;
        if (record.Cluster is not null)
            terminal.Note("notice", $"job {record.JobId} runs on {record.Cluster}");
        var told = new HashSet<string>();
        return client.Await(record.JobId, Show, cancellation).GetAwaiter().GetResult().Solution!;

        void Show(JobView job)
        {
            foreach (string notice in job.Notices.Where(told.Add))
                terminal.Note("notice", notice);
            progress?.Report(
                new(job.Waiting is null ? job.Activity : $"waiting: {job.Waiting}", job.Fraction, job.Window)
            );
        }
    }
}
