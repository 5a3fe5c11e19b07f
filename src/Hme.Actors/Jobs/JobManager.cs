using System.Collections.Concurrent;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;

namespace Hme.Actors.Jobs;

/// <summary>The coordinator's decisions about jobs: which to admit, which to take up again, and what to forget.</summary>
internal sealed class JobManager(JobServices services) : IDisposable
{
    public const int IdLength = 12;

    /// <summary>A result leaves in pages of this size, so that heartbeats pass between them.</summary>
    private const int PageBytes = 2 << 20;

    /// <summary>Each answer wakes threads in three processes, so the progress of a job older than this is told less often.</summary>
    private const int LongJobSeconds = 10;

    private static readonly TimeSpan RecordWait = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan TidyEvery = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, JobRun> runs = [];
    private readonly CancellationTokenSource stopping = new();
    private readonly SemaphoreSlim admission = new(1);
    private readonly TaskCompletionSource opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly LedgerWriter ledger = services.Ledger;
    private FetchedResult? lastFetched;
    private string obstacle = "The coordinator is starting.";

    private int Running => runs.Values.Count(run => !run.Ended.IsCompleted);

    public static void End(JobEntry job, JobState state, JobFailure? failure)
    {
        job.State = state;
        job.Failure = failure;
        job.Ended = JobServices.Now;
        job.Checkpoints.Clear();
    }

    /// <summary>Takes over the ledger, then keeps it tidy. Ends with an exception if another coordinator takes over in turn.</summary>
    public async Task Serve()
    {
        await JobServices.Retry(() => ledger.Change(TakeOver), cause => obstacle = cause, stopping.Token);
        foreach (var job in ledger.Jobs.Where(job => job.State == JobState.Running))
            Start(job.Id, null);
        opened.SetResult();
        for (long since = 0; !ledger.IsSuperseded; await Task.Delay(TidyEvery, stopping.Token))
        {
            long now = JobServices.Now;
            if ((await Task.WhenAny(Tidy(since))).IsCompletedSuccessfully)
                since = now - (long)(4 * TidyEvery).TotalMilliseconds;
        }
        throw new ClusterException(
            "another coordinator has written to this cluster's database; two clusters need different databases or names"
        );
    }

    public async Task<IMessage> Answer(IMessage request)
    {
        try
        {
            await Task.WhenAny(opened.Task, Task.Delay(RecordWait));
            return request switch
            {
                _ when !opened.Task.IsCompleted => Refusal.Of(RefusalKind.Busy, obstacle),
                Submit submit => await Admit(submit),
                Watch watch => await Watch(watch.Id),
                Fetch fetch => await Fetch(fetch),
                Release release => await Release(release.Id),
                Cancel cancel => await Cancel(cancel.Id),
                _ => new JobList { Jobs = { ledger.Jobs.Select(View) } },
            };
        }
        catch (Exception failure)
        {
            return failure is InvalidDataException
                ? Refusal.Of(RefusalKind.BadInput, $"The cluster refuses the job: {failure.Message}.")
                : Refusal.Of(
                    failure is ClusterException ? RefusalKind.Busy : RefusalKind.Denied,
                    JobFailure.Of(failure).Cause
                );
        }
    }

    public void Dispose()
    {
        stopping.Cancel();
        ledger.Dispose();
    }

    /// <summary>An id becomes part of the database's keys, so only one form passes.</summary>
    private static bool IsId(string id) => id.Length == IdLength && id.All(char.IsAsciiHexDigitLower);

    /// <summary>A job that kills its coordinator would otherwise kill each next one.</summary>
    private static void TakeOver(IList<JobEntry> jobs)
    {
        string cause =
            $"The job lost its coordinator {RetryPolicy.MostLosses} times without reaching a new checkpoint. It may need more memory than the nodes have.";
        foreach (var job in jobs.Where(job => job.State == JobState.Running))
        {
            if (++job.Takeovers >= RetryPolicy.MostLosses)
                End(job, JobState.Failed, JobFailure.Of(FailureKind.Lost, cause));
        }
    }

    private JobView View(JobEntry job) => JobProgress.View(job, runs.GetValueOrDefault(job.Id)?.Progress);

    private IMessage View(string id) =>
        ledger.Find(id) is { } job
            ? View(job)
            : Refusal.Of(
                RefusalKind.Unknown,
                $"The cluster has no job {(IsId(id) ? id : "of that id")}. See 'hme cluster jobs'."
            );

    /// <summary>One at a time, which bounds the memory that decoding takes.</summary>
    private async Task<IMessage> Admit(Submit submit)
    {
        Decoding.Require(IsId(submit.Id), $"its id is not {IdLength} hexadecimal digits");
        Decoding.Require(
            submit.Spec.Length <= NodeLimits.JobBytes,
            $"it is larger than {NodeLimits.JobBytes >> 20} MB"
        );
        if (!await admission.WaitAsync(RecordWait))
            return Refusal.Of(RefusalKind.Busy, "The coordinator is busy with other submissions.");
        try
        {
            if (ledger.Find(submit.Id) is null && Running >= services.Settings.MaxJobs)
                return Refusal.Of(
                    RefusalKind.Denied,
                    $"The cluster already runs its limit of {Running} jobs. Wait, cancel one, or raise the workers' --max-jobs."
                );
            if (ledger.Find(submit.Id) is null)
                Start(submit.Id, await Enter(submit.Id, submit.Spec.ToByteArray()));
            return View(submit.Id);
        }
        finally
        {
            admission.Release();
        }
    }

    private async Task<JobSpec> Enter(string id, byte[] request)
    {
        var spec = StoredEnvelope.UnpackJob(request);
        await services.Store(id).SaveRequest(request);
        var change = ledger.Change(jobs =>
            jobs.Add(
                new()
                {
                    Id = id,
                    Model = spec.Network.Name,
                    EndTime = spec.EndTime,
                    Submitted = JobServices.Now,
                }
            )
        );
        if (await Task.WhenAny(change) is { IsFaulted: true })
            await services.Store(id).DeleteAll(keepResult: false);
        await change;
        return spec;
    }

    private void Start(string id, JobSpec? spec)
    {
        services.Settings.Log($"job {id} {(spec is null ? "is taken over" : "has started")}");
        var run = runs[id] = new(id, spec, services, Running, stopping.Token);
        run.Recorded.ContinueWith(_ => Tidy(long.MaxValue), TaskScheduler.Default);
    }

    /// <summary>The end of a job is told at once.</summary>
    private async Task<IMessage> Watch(string id)
    {
        var wait = Task.Delay(View(id) is JobView { Seconds: > LongJobSeconds } ? 1000 : 250);
        if (ledger.Find(id)?.State == JobState.Running)
            await Task.WhenAny(runs.GetValueOrDefault(id)?.Ended ?? wait, wait);
        return View(id);
    }

    private Task<Task> Recorded(string id) =>
        Task.WhenAny(runs.GetValueOrDefault(id)?.Recorded ?? Task.CompletedTask, Task.Delay(RecordWait));

    private async Task<IMessage> Cancel(string id)
    {
        runs.GetValueOrDefault(id)?.Cancel();
        await Recorded(id);
        return View(id) is JobView { State: JobState.Running }
            ? Refusal.Of(RefusalKind.Busy, $"Job {id} has been told to stop, and has not stopped yet.")
            : View(id);
    }

    private async Task<IMessage> Fetch(Fetch fetch)
    {
        if (ledger.Find(fetch.Id) is null)
            return View(fetch.Id);
        byte[]? result = runs.GetValueOrDefault(fetch.Id)?.Result
            ?? (
                lastFetched is { } last && last.Id == fetch.Id
                    ? last.Bytes
                    : await services.Store(fetch.Id).LoadResult()
            );
        if (result is null || fetch.Offset > result.Length)
            return Refusal.Of(
                RefusalKind.Unknown,
                $"The cluster has no result of job {fetch.Id}: it was collected, or its stored copy is damaged. Solve it again."
            );
        var rest = result.AsMemory((int)fetch.Offset);
        lastFetched = rest.Length > PageBytes ? new(fetch.Id, result) : null;
        return new ResultPage
        {
            Data = UnsafeByteOperations.UnsafeWrap(rest[..Math.Min(rest.Length, PageBytes)]),
            Length = result.Length,
        };
    }

    private async Task<Done> Release(string id)
    {
        await Recorded(id);
        if (ledger.Find(id) is { State: not JobState.Running })
        {
            await ledger.Change(id, job => job.Collected = true);
            await services.Store(id).DeleteAll(keepResult: false);
        }
        return new();
    }

    /// <summary>Forgets the oldest ended jobs. Those that ended after <paramref name="since"/> are cleared again, for a worker's late write.</summary>
    private async Task Tidy(long since)
    {
        var ended = ledger
            .Jobs.Where(job => job.State != JobState.Running)
            .OrderBy(job => job.Collected)
            .ThenByDescending(job => job.Ended);
        double oldest = JobServices.Now - NodeLimits.FinishedJobLife.TotalMilliseconds;
        foreach (var (rank, job) in ended.Index())
        {
            bool hasExpired = rank >= NodeLimits.FinishedJobs || job.Ended < oldest;
            if (hasExpired || job.Ended > since)
                await services.Store(job.Id).DeleteAll(keepResult: !job.Collected && !hasExpired);
            if (!hasExpired)
                continue;
            await ledger.Change(jobs => jobs.Remove(job));
            runs.TryRemove(job.Id, out _);
        }
    }

    /// <summary>Kept between pages, so that the database is read once.</summary>
    private sealed record FetchedResult(string Id, byte[] Bytes);
}
