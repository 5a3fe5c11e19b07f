using System.Diagnostics;
using System.Security.Cryptography;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Jobs;
using Hme.Actors.Storage;

namespace Hme.Actors.Clients;

/// <summary>A way to put requests to a cluster: over the network, or to a node in this process.</summary>
internal interface IClusterLink
{
    /// <exception cref="ClusterException">No node can be reached.</exception>
    Task<IMessage> Ask(IMessage request, CancellationToken cancellation);
}

/// <summary>The requests of a client, each repeated while the cluster is busy. Failures are <see cref="ClusterException"/>s.</summary>
internal sealed class ClusterClient(IClusterLink link)
{
    /// <summary>Long enough for a coordinator to start, or to move.</summary>
    private static readonly TimeSpan Takeover = TimeSpan.FromSeconds(45);

    /// <summary>Once a job is accepted, its client waits out a recovery.</summary>
    public static readonly TimeSpan Recovery = TimeSpan.FromMinutes(5);

    /// <summary>How long a new request waits for a cluster that has no worker.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(9);

    public static string NewJobId() => RandomNumberGenerator.GetHexString(JobManager.IdLength, lowercase: true);

    public Task<ClusterView> Status(CancellationToken cancellation) =>
        Expect<ClusterView>(new GetStatus(), Patience, cancellation);

    public Task<JobList> Jobs(CancellationToken cancellation) =>
        Expect<JobList>(new ListJobs(), Patience, cancellation);

    public Task<JobView> Cancel(string id, CancellationToken cancellation) =>
        Expect<JobView>(new Cancel { Id = id }, Patience, cancellation);

    public Task Leave(string member, CancellationToken cancellation) =>
        Expect<Done>(new Leave { Member = member }, Patience, cancellation);

    /// <summary>Starts the job, or finds it if the cluster knows the id.</summary>
    /// <exception cref="ModelException">The job is too large or invalid.</exception>
    public Task<JobView> Submit(string id, JobSpec spec, CancellationToken cancellation)
    {
        var bytes = UnsafeByteOperations.UnsafeWrap(StoredEnvelope.Pack(spec.ToContract()));
        return bytes.Length <= NodeLimits.JobBytes
            ? Expect<JobView>(new Submit { Id = id, Spec = bytes }, Patience, cancellation)
            : throw new ModelException(
                $"The model and its start take {bytes.Length >> 20} MB, and a cluster accepts {NodeLimits.JobBytes >> 20} MB. Solve it without actors."
            );
    }

    /// <summary>Waits for the job's end. Cancelling stops the wait, and not the job.</summary>
    /// <exception cref="SolveException">The job failed or was cancelled.</exception>
    /// <exception cref="ModelException">The model or an option is at fault.</exception>
    public async Task<JobResult> Await(string id, Action<JobView>? progress, CancellationToken cancellation)
    {
        var job = new JobView();
        while (job.State == JobState.Running)
        {
            job = await Expect<JobView>(new Watch { Id = id }, Recovery, cancellation);
            progress?.Invoke(job);
        }
        if (job.State == JobState.Cancelled)
            throw new SolveException($"Job {id} was cancelled.");
        if (job.Failure is { } failure)
            throw failure.Kind == FailureKind.BadInput
                ? new ModelException(failure.Cause)
                : new SolveException(failure.Cause);

        byte[] result = [];
        for (int offset = 0; offset == 0 || offset < result.Length; )
        {
            var page = await Expect<ResultPage>(new Fetch { Id = id, Offset = (uint)offset }, Recovery, cancellation);
            Array.Resize(ref result, page.Length);
            page.Data.CopyTo(result, offset);
            offset += page.Data.Length;
        }
        return StoredEnvelope.Unpack<Proto.JobResult>(result).FromContract();
    }

    /// <summary>Lets the cluster delete what it keeps of an ended job. If it cannot be told, it does so in its own time.</summary>
    public Task Release(string id, CancellationToken cancellation) => Tell(new Release { Id = id }, cancellation);

    /// <summary>Makes a request once, whatever comes of it.</summary>
    public Task Tell(IMessage request, CancellationToken cancellation) => Task.WhenAny(link.Ask(request, cancellation));

    public async Task<T> Expect<T>(IMessage request, TimeSpan patience, CancellationToken cancellation)
    {
        for (long start = Stopwatch.GetTimestamp(); ; await Task.Delay(100, cancellation))
        {
            var answer = await link.Ask(request, cancellation);
            var waited = Stopwatch.GetElapsedTime(start);
            switch (answer)
            {
                case Refusal { Kind: RefusalKind.Busy or RefusalKind.Empty } when waited < patience:
                case Refusal { Kind: RefusalKind.Busy } when waited < Takeover:
                    continue;
                case T expected and (not Refusal or Refusal { Kind: RefusalKind.Unknown }):
                    return expected;
                case Refusal { Kind: RefusalKind.BadInput } refusal:
                    throw new ModelException(refusal.Reason);
                default:
                    throw new ClusterException(
                        (answer as Refusal)?.Reason ?? "The cluster gave an answer that does not fit the request."
                    );
            }
        }
    }
}
