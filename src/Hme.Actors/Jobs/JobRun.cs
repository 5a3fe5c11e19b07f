using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Jobs;

/// <summary>One job under one coordinator, from its request to the clearing of its checkpoints. The solver blocks, so it has a thread of its own.</summary>
internal sealed class JobRun : IDisposable
{
    private const int StackBytes = 16 << 20;

    private readonly JobServices services;
    private readonly JobStore store;
    private readonly ActorEngine engine;
    private readonly CancellationTokenSource stop;
    private readonly TaskCompletionSource<JobFailure?> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="id">The job.</param>
    /// <param name="spec">The request, or null to read it from the store after a takeover.</param>
    /// <param name="services">The coordinator's.</param>
    /// <param name="turn">The number of jobs that were running before it.</param>
    /// <param name="stopping">Cancelled when the coordinator stops. The job is then left as it is, for the next one.</param>
    public JobRun(string id, JobSpec? spec, JobServices services, int turn, CancellationToken stopping)
    {
        this.services = services;
        store = services.Store(id);
        engine = new(id, services, isTakenOver: spec is null, turn);
        stop = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Progress.Update(job => job.Recoveries = spec is null ? 1 : 0);
        Recorded = Record(stopping);
        new Thread(() => Run(spec, stopping), StackBytes) { IsBackground = true, Name = $"job {id}" }.Start();
    }

    public JobProgress Progress => engine.Progress;

    /// <summary>The stored form of the result. It is served from here until the database has it, so a job can finish while that is away.</summary>
    public byte[]? Result { get; private set; }

    public Task Ended => ended.Task;

    /// <summary>Completes when the ledger has the job's end and its checkpoints are deleted.</summary>
    public Task Recorded { get; }

    private JobState State { get; set; }

    public void Cancel() => stop.Cancel();

    public void Dispose() => stop.Dispose();

    private void Run(JobSpec? spec, CancellationToken stopping)
    {
        JobFailure? failure = null;
        services.Metrics.Jobs.Add();
        try
        {
            Result = StoredEnvelope.Pack(Solve(spec ?? LoadRequest().GetAwaiter().GetResult()).ToContract());
        }
        catch (Exception cause)
        {
            failure = stop.IsCancellationRequested ? null : JobFailure.Of(cause);
        }
        services.Metrics.Jobs.Add(-1);
        if (stopping.IsCancellationRequested)
            return;
        State =
            Result is not null ? JobState.Done
            : failure is null ? JobState.Cancelled
            : JobState.Failed;
        Progress.Wait(null);
        Progress.Update(job => (job.State, job.Failure) = (State, failure));
        services.Settings.Log($"job {engine.JobId} has ended: {failure?.Cause ?? State.ToString().ToLowerInvariant()}");
        ended.SetResult(failure);
    }

    private async Task Record(CancellationToken stopping)
    {
        var failure = await ended.Task.WaitAsync(stopping).ConfigureAwait(false);
        await JobServices.Retry(Write, _ => { }, stopping);
        Result = null;

        async Task Write()
        {
            if (Result is not null)
                await store.SaveResult(Result);
            await services.Ledger.Change(engine.JobId, job => JobManager.End(job, State, failure));
            await engine.Checkpoints.Writes;
            await store.DeleteAll(keepResult: true);
        }
    }

    private async Task<JobSpec> LoadRequest() =>
        StoredEnvelope.UnpackJob(
            await await JobServices.Retry(store.LoadRequest, Progress.Wait, stop.Token)
                ?? throw new SolveException(
                    $"The stored request of job {engine.JobId} is missing or damaged. Submit it again."
                )
        );

    private JobResult Solve(JobSpec spec)
    {
        if (spec.Solve is not { } solve)
        {
            Progress.Update(job => job.Activity = "one plan");
            return new(null, engine.Run(new CompiledPlan(spec.Plan!), null, stop.Token));
        }
        // Pilot runs and simulations use this node's own threads, whatever the client has.
        var options = solve.Options with
        {
            Threads = Math.Clamp(solve.Options.Threads ?? int.MaxValue, 1, services.Settings.Threads),
        };
        return new(Solver.Solve(solve.Network, solve.Times, options, engine, Progress, stop.Token), null);
    }
}
