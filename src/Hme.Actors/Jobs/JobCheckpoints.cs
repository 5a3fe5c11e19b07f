using System.Collections.Concurrent;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;

namespace Hme.Actors.Jobs;

/// <summary>Commits one job's checkpoints, and finds the newest that can be read.</summary>
internal sealed class JobCheckpoints(string id, JobServices services, JobProgress progress, Action advanced)
{
    private const int Kept = 2;

    private readonly JobStore store = services.Store(id);
    private readonly ConcurrentBag<long> damaged = [];
    private long lastSerial;

    public CheckpointSchedule Schedule { get; } = new(services.Settings.CheckpointInterval, TimeProvider.System);

    /// <summary>The writes that the job did not wait for. One that fails only means more work after a takeover.</summary>
    public Task Writes { get; private set; } = Task.CompletedTask;

    private IList<CheckpointEntry> Committed => services.Ledger.Find(id)?.Checkpoints ?? [];

    public long NextSerial() => lastSerial = Math.Max(lastSerial, Committed.FirstOrDefault()?.Serial ?? 0) + 1;

    /// <summary>Records a checkpoint whose parts are all written.</summary>
    public Task Commit(long serial, PlanFingerprint plan, CheckpointManifest manifest) =>
        Track(async () =>
        {
            var view = new CheckpointView
            {
                Time = manifest.State.Round.Time,
                Step = manifest.State.Totals.Steps,
                Written = JobServices.Now,
            };
            long checksum = (await store.SaveCheckpoint(manifest, serial)).Checksum;
            var entry = new CheckpointEntry
            {
                Serial = serial,
                Plan = plan.Value,
                Manifest = checksum,
                View = view,
            };
            await services.Ledger.Change(id, job => Enter(job, entry));
            advanced();
            services.Metrics.Checkpoints.Add();
            if (Committed is [.., var oldest])
                await store.DeleteCheckpointsBefore(oldest.Serial);
        });

    public Task Track(Func<Task> write)
    {
        var task = Task.Run(write);
        Writes = Task.WhenAny(Task.WhenAll(Writes, task));
        return task;
    }

    public async Task<(CheckpointEntry Entry, CheckpointManifest Manifest)?> Newest(
        PlanFingerprint plan,
        CancellationToken cancellation
    )
    {
        // A commit still under way would delete what is about to be read.
        if (Committed.Any(checkpoint => plan.Matches(checkpoint.Plan)))
            await Writes.WaitAsync(cancellation);
        foreach (
            var checkpoint in Committed.Where(checkpoint =>
                plan.Matches(checkpoint.Plan) && !damaged.Contains(checkpoint.Serial)
            )
        )
        {
            try
            {
                var manifest = await await JobServices.Retry(
                    () => store.LoadManifest(checkpoint),
                    progress.Wait,
                    cancellation
                );
                progress.Note($"goes on from its checkpoint at step {checkpoint.View.Step}");
                progress.Update(job => job.ResumedFrom = checkpoint.View.Step);
                return (checkpoint, manifest);
            }
            catch (InvalidDataException failure)
            {
                Discard(checkpoint, failure.Message);
            }
        }
        return null;
    }

    public void Discard(CheckpointEntry checkpoint, string cause)
    {
        progress.Note($"cannot use its checkpoint at step {checkpoint.View.Step}: {cause}");
        progress.Update(job => job.ResumedFrom = null);
        damaged.Add(checkpoint.Serial);
    }

    private void Enter(JobEntry job, CheckpointEntry entry)
    {
        if (job.State != JobState.Running)
            return;
        var usable = job.Checkpoints.Where(checkpoint => !damaged.Contains(checkpoint.Serial)).Append(entry).ToList();
        job.Takeovers = 0;
        job.Checkpoints.Clear();
        job.Checkpoints.Add(usable.OrderByDescending(checkpoint => checkpoint.Serial).Take(Kept));
    }
}
