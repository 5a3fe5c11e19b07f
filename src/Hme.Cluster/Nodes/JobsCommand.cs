using System.CommandLine;
using Hme.Actors.Clients;
using Hme.Actors.Contracts;

namespace Hme.Cluster.Nodes;

internal sealed class JobsCommand()
    : MonitorCommand("jobs", "Show each job's time, step, window and last checkpoint.", watchable: true)
{
    public override string[] Examples => ["hme cluster jobs --cluster 127.0.0.1:4053 --json"];

    public static Answer Describe(IReadOnlyList<JobView> jobs)
    {
        string[] header =
        [
            "JOB",
            "MODEL",
            "STATE",
            "TIME",
            "STEP",
            "WINDOW",
            "ACTORS",
            "SHARDS",
            "CHECKPOINT",
            "SECONDS",
            "NOTE",
        ];
        return new(
            new { FormatVersion, Jobs = jobs.Select(Json) },
            jobs.Count == 0 ? ["There are no jobs."] : Table([header, .. jobs.Select(Row)])
        );
    }

    protected override async Task<Answer> Ask(ClusterClient client, ParseResult line, CancellationToken cancellation) =>
        Describe((await client.Jobs(cancellation)).Jobs);

    private static string State(JobView job) =>
        job.Waiting is null ? job.State.ToString().ToLowerInvariant() : "waiting";

    private static object Json(JobView job) =>
        new
        {
            job.Id,
            job.Model,
            State = State(job),
            job.Activity,
            job.Time,
            job.EndTime,
            job.Step,
            job.Window,
            job.Actors,
            job.Shards,
            LastCheckpoint = job.LastCheckpoint is { } last
                ? new
                {
                    last.Time,
                    last.Step,
                    Written = DateTimeOffset.FromUnixTimeMilliseconds(last.Written),
                }
                : null,
            job.Checkpoints,
            job.CheckpointSeconds,
            job.Recoveries,
            job.ResumedFrom,
            job.Seconds,
            job.Waiting,
            Error = job.Failure?.Cause,
        };

    private static string[] Row(JobView job) =>
        [
            job.Id,
            job.Model,
            State(job),
            $"{job.Time:G4} of {job.EndTime:G4}",
            $"{job.Step}",
            $"{job.Window}",
            $"{job.Actors}",
            $"{job.Shards}",
            job.LastCheckpoint is { } last ? $"step {last.Step}" : "none",
            $"{job.Seconds:F0}",
            job.Failure?.Cause ?? job.Waiting ?? (job.State == JobState.Running ? job.Activity : ""),
        ];
}
