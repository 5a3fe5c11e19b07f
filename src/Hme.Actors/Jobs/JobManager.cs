using System.Collections.Concurrent;
using Hme.Actors.Contracts;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;

namespace Hme.Actors.Jobs;

/// <summary>The coordinator's decisions about jobs: which to admit, which to take up again, and what to forget.</summary>
internal sealed class JobManager(JobServices services) : IDisposable
{
    private static readonly TimeSpan WatchWait = TimeSpan.FromMilliseconds(250);

    /// <summary>Each answer wakes threads in three processes, so the progress of a long job is told less often. Its end is still told at once.</summary>
    private static readonly TimeSpan LongJob = TimeSpan.FromSeconds(10),
        LongWatchWait = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan RecordWait = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan TidyEvery = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, JobRun> runs = [];

    /// <summary>What the ledger does not keep of ended jobs.</summary>
    private readonly ConcurrentDictionary<string, JobView> lastViews = [];
    private readonly CancellationTokenSource stopping = new();
    private readonly SemaphoreSlim admission = new(1);
    private readonly TaskCompletionSource opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string obstacle = "The coordinator is starting.";

    /// <summary>Takes over the ledger, then keeps it tidy. Returns if another coordinator takes over in turn.</summary>
    public async Task Serve()
    {
        await JobServices.Retry(
            () => services.Ledger.Change(jobs => Array.ConvertAll(jobs, TakeOver)),
            cause => obstacle = cause,
            stopping.Token
        );
        foreach (var entry in services.Ledger.Jobs.Where(job => job.State == JobState.Running))
            Start(entry, null);
        opened.SetResult();
        for (long since = 0; !services.Ledger.IsSuperseded; await Task.Delay(TidyEvery, stopping.Token))
        {
            long now = JobServices.Now;
            if ((await Task.WhenAny(Tidy(since))).IsCompletedSuccessfully)
                since = now - (long)(4 * TidyEvery).TotalMilliseconds;
        }
    }

    public async Task<IRemoteMessage> Answer(IJobRequest request)
    {
        try
        {
            if (await Task.WhenAny(opened.Task, Task.Delay(RecordWait)) != opened.Task)
                return new Refusal(RefusalKind.Busy, obstacle);
            return request switch
            {
                Submit submit => await Admit(submit),
                Watch watch => await After(
                    watch.Id,
                    run => run.Ended,
                    runs.GetValueOrDefault(watch.Id)?.Age > LongJob ? LongWatchWait : WatchWait
                ),
                Fetch fetch => await Fetch(fetch.Id),
                Release release => await Release(release.Id),
                Cancel cancel => await Cancel(cancel.Id),
                _ => new JobList(Array.ConvertAll(services.Ledger.Jobs, View)),
            };
        }
        catch (ClusterException failure)
        {
            return new Refusal(RefusalKind.Busy, failure.Message);
        }
        catch (InvalidDataException failure)
        {
            return new Refusal(RefusalKind.BadInput, $"The cluster refuses the job: {failure.Message}.");
        }
    }

    public void Dispose()
    {
        stopping.Cancel();
        services.Ledger.Dispose();
    }

    /// <summary>A job that kills its coordinator would otherwise kill each next one.</summary>
    private static JobEntry TakeOver(JobEntry job) =>
        job switch
        {
            { State: not JobState.Running } => job,
            { Takeovers: < RetryPolicy.MostLosses - 1 } => job with { Takeovers = job.Takeovers + 1 },
            _ => job with
            {
                State = JobState.Failed,
                Ended = JobServices.Now,
                Checkpoints = [],
                Failure = new(
                    FailureKind.Lost,
                    $"The job lost its coordinator {RetryPolicy.MostLosses} times without reaching a new checkpoint. It may need more memory than the nodes have."
                ),
            },
        };

    private static Refusal Unknown(string id) =>
        new(
            RefusalKind.UnknownJob,
            $"The cluster has no job {(JobSpec.IsId(id) ? id : "of that id")}. See 'hme cluster jobs'."
        );

    private JobEntry? Find(string id) => Array.Find(services.Ledger.Jobs, job => job.Id == id);

    private JobView View(JobEntry entry)
    {
        var (stored, live) = (
            JobView.Of(entry),
            runs.GetValueOrDefault(entry.Id)?.View ?? lastViews.GetValueOrDefault(entry.Id)
        );
        return live is null
            ? stored
            : live with
            {
                LastCheckpoint = stored.LastCheckpoint,
                Seconds = live.State == JobState.Running ? stored.Seconds : live.Seconds,
            };
    }

    /// <summary>One at a time, which bounds the memory that decoding takes.</summary>
    private async Task<IRemoteMessage> Admit(Submit submit)
    {
        Decoding.Require(JobSpec.IsId(submit.Id), "its id is not 12 hexadecimal digits");
        if (!await admission.WaitAsync(RecordWait))
            return new Refusal(RefusalKind.Busy, "The coordinator is busy with other submissions.");
        try
        {
            if (Find(submit.Id) is { } known)
                return View(known);
            if (runs.Values.Count(run => !run.Ended.IsCompleted) >= services.Settings.MaxJobs)
                return new Refusal(
                    RefusalKind.Denied,
                    $"The cluster already runs its limit of {services.Settings.MaxJobs} jobs. Wait, cancel one, or raise the workers' --max-jobs."
                );
            var spec = JobSpec.Unpack(submit.Spec, NodeLimits.RequestObjects);
            var entry = new JobEntry(submit.Id, spec.Network.Name, spec.EndTime, JobServices.Now);
            await services.Store.SaveRequest(submit.Id, submit.Spec);
            await Enter(entry);
            Start(entry, spec);
            return View(entry);
        }
        finally
        {
            admission.Release();
        }
    }

    private async Task Enter(JobEntry entry)
    {
        try
        {
            await services.Ledger.Change(jobs => [.. jobs, entry]);
        }
        catch (ClusterException)
        {
            await services.Store.Sweep(entry.Id, keepResult: false);
            throw;
        }
    }

    private void Start(JobEntry entry, JobSpec? spec)
    {
        services.Settings.Log($"job {entry.Id} {(spec is null ? "is taken over" : "has started")}");
        var run = runs[entry.Id] = new(
            entry,
            spec,
            services,
            runs.Values.Count(other => !other.Ended.IsCompleted),
            stopping.Token
        );
        _ = Task.Run(async () =>
        {
            await run.Recorded;
            lastViews[entry.Id] = run.View;
            runs.TryRemove(entry.Id, out _);
            await Tidy(long.MaxValue);
        });
    }

    private async Task<IRemoteMessage> After(string id, Func<JobRun, Task> moment, TimeSpan patience)
    {
        await Task.WhenAny(
            runs.TryGetValue(id, out var run) ? moment(run)
                : Find(id)?.State == JobState.Running ? Task.Delay(WatchWait)
                : Task.CompletedTask,
            Task.Delay(patience)
        );
        return Find(id) is { } entry ? View(entry) : Unknown(id);
    }

    private async Task<IRemoteMessage> Cancel(string id)
    {
        runs.GetValueOrDefault(id)?.Cancel();
        var answer = await After(id, run => run.Recorded, RecordWait);
        return answer is JobView { State: JobState.Running }
            ? new Refusal(RefusalKind.Busy, $"Job {id} has been told to stop, and has not stopped yet.")
            : answer;
    }

    private async Task<IRemoteMessage> Fetch(string id)
    {
        if (Find(id) is null)
            return Unknown(id);
        return
            (runs.GetValueOrDefault(id)?.Result ?? await services.Store.LoadResult(id)) is { } result
            && StoredEnvelope.IsIntact(result)
            ? new Fetched(result)
            : new Refusal(
                RefusalKind.UnknownJob,
                $"The cluster has no result of job {id}: it was collected, or its stored copy is damaged. Solve it again."
            );
    }

    private async Task<IRemoteMessage> Release(string id)
    {
        await After(id, run => run.Recorded, RecordWait);
        if (Find(id) is { State: not JobState.Running })
        {
            await services.Ledger.Change(id, job => job with { Collected = true });
            await services.Store.Sweep(id, keepResult: false);
        }
        return new Done();
    }

    /// <summary>Forgets the oldest ended jobs. Those that ended after <paramref name="since"/> are swept again, for a worker's late write.</summary>
    private async Task Tidy(long since)
    {
        var ended = services
            .Ledger.Jobs.Where(job => job.State != JobState.Running)
            .OrderBy(job => job.Collected)
            .ThenByDescending(job => job.Ended)
            .ToList();
        var expired = ended
            .Where(
                (job, rank) =>
                    rank >= NodeLimits.FinishedJobs
                    || JobServices.Now - job.Ended > NodeLimits.FinishedJobLife.TotalMilliseconds
            )
            .Select(job => job.Id)
            .ToHashSet();
        foreach (var job in ended.Where(job => job.Ended > since || expired.Contains(job.Id)))
            await services.Store.Sweep(job.Id, keepResult: !job.Collected && !expired.Contains(job.Id));
        if (expired.Count > 0)
            await services.Ledger.Change(jobs => Array.FindAll(jobs, job => !expired.Contains(job.Id)));
        foreach (string id in expired)
            lastViews.TryRemove(id, out _);
    }
}
