using System.Diagnostics;
using System.Security.Cryptography;
using Hme.Actors.Contracts;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;

namespace Hme.Actors.Clients;

/// <summary>The requests of a client, each repeated while the cluster is busy. Failures are <see cref="ClusterException"/>s.</summary>
internal sealed class ClusterClient(IClusterLink link)
{
    /// <summary>Long enough for a coordinator to start, or to move.</summary>
    private static readonly TimeSpan Takeover = TimeSpan.FromSeconds(45);

    /// <summary>Once a job is accepted, its client waits out a recovery.</summary>
    private static readonly TimeSpan Recovery = TimeSpan.FromMinutes(5);

    /// <summary>How long a new request waits for a cluster that has no worker.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(9);

    public static string NewJobId() => RandomNumberGenerator.GetHexString(JobSpec.IdLength, lowercase: true);

    public Task<ClusterView> Status(CancellationToken cancellation) =>
        Expect<ClusterView>(new GetStatus(), Patience, cancellation);

    public Task<JobList> Jobs(CancellationToken cancellation) =>
        Expect<JobList>(new ListJobs(), Patience, cancellation);

    public Task<JobView> Cancel(string id, CancellationToken cancellation) =>
        Expect<JobView>(new Cancel(id), Patience, cancellation);

    public Task Leave(string member, CancellationToken cancellation) =>
        Expect<Done>(new Leave(member), Patience, cancellation);

    /// <summary>Starts the job, or finds it if the cluster knows the id.</summary>
    /// <exception cref="ModelException">The job is too large or unsound.</exception>
    public Task<JobView> Submit(string id, JobSpec spec, CancellationToken cancellation)
    {
        byte[] bytes = StoredEnvelope.Pack(spec.ToContract());
        return bytes.Length < NodeLimits.RequestBytes - 1024
            ? Expect<JobView>(new Submit(id, bytes), Patience, cancellation)
            : throw new ModelException(
                $"The model and its start take {bytes.Length >> 20} MB, and a cluster accepts {NodeLimits.RequestBytes >> 20} MB. Solve it without actors."
            );
    }

    /// <summary>Waits for the job's end. Cancelling stops the wait, and not the job.</summary>
    /// <exception cref="SolveException">The job failed or was cancelled.</exception>
    /// <exception cref="ModelException">The model or an option is at fault.</exception>
    public async Task<JobResult> Await(string id, Action<JobView>? progress, CancellationToken cancellation)
    {
        JobView job;
        do
        {
            job = await Expect<JobView>(new Watch(id), Recovery, cancellation);
            progress?.Invoke(job);
        } while (job.State == JobState.Running);

        if (job.State == JobState.Cancelled)
            throw new SolveException($"Job {id} was cancelled.");
        if (job.Failure is { } failure)
            throw failure.Kind == FailureKind.BadInput
                ? new ModelException(failure.Cause)
                : new SolveException(failure.Cause);
        return StoredEnvelope
            .Unpack<Proto.JobResult>((await Expect<Fetched>(new Fetch(id), Recovery, cancellation)).Result)
            .FromContract();
    }

    /// <summary>Lets the cluster delete what it keeps of an ended job. If it cannot be told, it does so in its own time.</summary>
    public async Task Release(string id, CancellationToken cancellation)
    {
        try
        {
            await link.Ask(new Release(id), cancellation);
        }
        catch (Exception failure) when (failure is ClusterException or OperationCanceledException) { }
    }

    private async Task<T> Expect<T>(IRemoteMessage request, TimeSpan patience, CancellationToken cancellation)
    {
        for (long start = Stopwatch.GetTimestamp(); ; await Task.Delay(100, cancellation))
        {
            switch (await link.Ask(request, cancellation))
            {
                case T answer:
                    return answer;
                case Refusal { Kind: RefusalKind.Busy or RefusalKind.Empty }
                    when Stopwatch.GetElapsedTime(start) < patience:
                case Refusal { Kind: RefusalKind.Busy } when Stopwatch.GetElapsedTime(start) < Takeover:
                    continue;
                case Refusal { Kind: RefusalKind.BadInput } refusal:
                    throw new ModelException(refusal.Reason);
                case var other:
                    throw new ClusterException(
                        (other as Refusal)?.Reason ?? "The cluster gave an answer that does not fit the request."
                    );
            }
        }
    }
}
