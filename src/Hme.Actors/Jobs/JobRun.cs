using Hme.Actors.Contracts;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Jobs;

/// <summary>One job under one coordinator, from its request to the clearing of its checkpoints. The solver blocks, so it has a thread of its own.</summary>
internal sealed class JobRun : IProgress<SolveProgress>, IDisposable
{
    private const int StackBytes = 16 << 20;

    private readonly Lock gate = new();
    private readonly JobEntry entry;
    private readonly JobServices services;
    private readonly ActorEngine engine;
    private readonly CancellationTokenSource stop;
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private JobView view;

    /// <param name="entry">The job as the ledger has it.</param>
    /// <param name="spec">The request, or null to read it from the store after a takeover.</param>
    /// <param name="services">The coordinator's.</param>
    /// <param name="turn">The number of jobs that were running before it.</param>
    /// <param name="stopping">Cancelled when the coordinator stops. The job is then left as it is, for the next one.</param>
    public JobRun(JobEntry entry, JobSpec? spec, JobServices services, int turn, CancellationToken stopping)
    {
        (this.entry, this.services) = (entry, services);
        view = JobView.Of(entry) with { Activity = "starting", Recoveries = spec is null ? 1 : 0 };
        engine = new(entry.Id, services, replaying: spec is null, turn, Show);
        stop = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Recorded = Task.Run(() => Live(spec, stopping), CancellationToken.None);
    }

    public JobView View => view;

    public TimeSpan Age => TimeSpan.FromMilliseconds(JobServices.Now - entry.Submitted);

    /// <summary>The packed result. It is served from here until the database has it, so a job can finish while that is away.</summary>
    public byte[]? Result { get; private set; }

    public Task Ended => ended.Task;

    /// <summary>Completes when the ledger has the job's end and its checkpoints are deleted.</summary>
    public Task Recorded { get; }

    public void Cancel() => stop.Cancel();

    public void Report(SolveProgress value) =>
        Show(job => job with { Activity = value.Activity, Fraction = value.Fraction });

    public void Dispose() => stop.Dispose();

    private async Task Live(JobSpec? spec, CancellationToken stopping)
    {
        var (state, failure) = (JobState.Done, (JobFailure?)null);
        services.Metrics.JobsChanged(1);
        try
        {
            Result = await OnOwnThread(spec ?? await LoadRequest());
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            state = JobState.Cancelled;
        }
        catch (Exception cause)
        {
            (state, failure) = (JobState.Failed, JobFailure.Of(cause));
        }
        services.Metrics.JobsChanged(-1);
        stopping.ThrowIfCancellationRequested();

        long now = JobServices.Now;
        Show(job =>
            job with
            {
                State = state,
                Failure = failure,
                Seconds = (now - entry.Submitted) / 1000.0,
                Waiting = null,
                Actors = 0,
                Shards = 0,
            }
        );
        ended.SetResult();
        services.Settings.Log($"job {entry.Id} has ended: {failure?.Cause ?? state.ToString().ToLowerInvariant()}");
        await JobServices.Retry(Record, _ => { }, stopping);

        async Task Record()
        {
            if (Result is not null)
                await services.Store.SaveResult(entry.Id, Result);
            await services.Ledger.Change(entry.Id, job =>
                job with
                {
                    State = state,
                    Failure = failure,
                    Ended = now,
                    Checkpoints = [],
                }
            );
            await engine.Writes;
            await services.Store.Sweep(entry.Id, keepResult: true);
        }
    }

    private async Task<JobSpec> LoadRequest()
    {
        byte[]? bytes = await JobServices.Retry(
            () => services.Store.LoadRequest(entry.Id),
            cause => Show(job => job with { Waiting = cause }),
            stop.Token
        );
        try
        {
            return JobSpec.Unpack(bytes ?? throw new InvalidDataException("it is missing"));
        }
        catch (InvalidDataException failure)
        {
            throw new SolveException(
                $"The stored request of job {entry.Id} cannot be read: {failure.Message}. Submit it again."
            );
        }
    }

    private Task<byte[]> OnOwnThread(JobSpec spec)
    {
        var result = new TaskCompletionSource<byte[]>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(Compute, StackBytes) { IsBackground = true, Name = $"job {entry.Id}" }.Start();
        return result.Task;

        void Compute()
        {
            try
            {
                result.SetResult(StoredEnvelope.Pack(Solve(spec).ToContract()));
            }
            catch (Exception failure)
            {
                result.SetException(failure);
            }
        }
    }

    private JobResult Solve(JobSpec spec)
    {
        if (spec.Solve is not { } solve)
        {
            Show(job => job with { Activity = "one plan" });
            return new(null, engine.Run(new CompiledPlan(spec.Plan!), null, stop.Token));
        }
        // Pilot runs and simulations use this node's own threads, whatever the client has.
        var options = solve.Options with
        {
            Threads = Math.Clamp(solve.Options.Threads ?? int.MaxValue, 1, services.Settings.Threads),
        };
        return new(Solver.Solve(solve.Network, solve.Times, options, engine, this, stop.Token), null);
    }

    private void Show(Func<JobView, JobView> change)
    {
        lock (gate)
            view = view.State == JobState.Running ? change(view) : view;
    }
}
