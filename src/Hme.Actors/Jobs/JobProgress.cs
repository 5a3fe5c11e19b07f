using Hme.Actors.Contracts;

namespace Hme.Actors.Jobs;

/// <summary>What monitoring shows of a job beyond its entry in the ledger. Any thread may change it.</summary>
internal sealed class JobProgress(string id, Action<string> log) : IProgress<SolveProgress>
{
    private const int NoticesKept = 8;

    private readonly JobView view = new() { Activity = "starting" };

    public static JobView View(JobEntry job, JobProgress? progress)
    {
        JobView view = new() { State = job.State, Failure = job.Failure };
        progress?.Read(live => view = live.Clone());
        view.Id = job.Id;
        view.Model = job.Model;
        view.EndTime = job.EndTime;
        view.LastCheckpoint = job.Checkpoints.FirstOrDefault()?.View;
        view.Seconds = ((job.State == JobState.Running ? JobServices.Now : job.Ended) - job.Submitted) / 1000.0;
        return view;
    }

    /// <summary>Nothing changes once the job has ended.</summary>
    public void Update(Action<JobView> change) =>
        Read(live => (live.State == JobState.Running ? change : null)?.Invoke(live));

    public void Report(SolveProgress value) =>
        Update(job => (job.Activity, job.Fraction) = (value.Activity, value.Fraction));

    /// <summary>The job holds no blocks, for this reason or because it has ended.</summary>
    public void Wait(string? cause) => Update(job => (job.Waiting, job.Actors, job.Shards) = (cause, 0, 0));

    /// <summary>Tells the log and the client something about the job.</summary>
    public void Note(string news)
    {
        log($"job {id} {news}");
        Update(job =>
        {
            job.Notices.Add($"job {id} {news}");
            if (job.Notices.Count > NoticesKept)
                job.Notices.RemoveAt(0);
        });
    }

    private void Read(Action<JobView> use)
    {
        lock (view)
            use(view);
    }
}
