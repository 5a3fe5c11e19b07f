using Akka.Actor;
using Akka.Cluster;
using Hme.Actors.Members;
using Hme.Actors.Protocol;
using Hme.Actors.Stepping;
using Hme.Actors.Storage;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Actors.Jobs;

/// <summary>
/// Runs one job's plans on the sharded entities, each in as many epochs as it takes. The solver asks for the same plans
/// in the same order every time, so after a takeover it is simply run again, and gets stored answers for the plans that it finished.
/// </summary>
/// <param name="id">The job.</param>
/// <param name="services">The coordinator's.</param>
/// <param name="replaying">Whether an earlier coordinator may have stored finished plans.</param>
/// <param name="turn">Which worker takes the first shard, so that small jobs spread over the cluster.</param>
/// <param name="show">Changes the job's view.</param>
internal sealed class ActorEngine(
    string id,
    JobServices services,
    bool replaying,
    int turn,
    Action<Func<JobView, JobView>> show
) : IEngine, IEpochOwner
{
    private readonly RetryPolicy retries = new();
    private readonly HashSet<long> damaged = [];
    private Action<double, long>? report;
    private PlanFingerprint fingerprint = new(0, null);
    private long lastSerial;
    private int plans;

    public string JobId => id;

    public CheckpointSchedule Pace { get; } = new(services.Settings.CheckpointInterval, TimeProvider.System);

    /// <summary>The writes that the job did not wait for.</summary>
    public Task Writes { get; private set; } = Task.CompletedTask;

    private CheckpointEntry[] Checkpoints => Array.Find(services.Ledger.Jobs, job => job.Id == id)?.Checkpoints ?? [];

    public SolveState Run(CompiledPlan compiled, Action<double, long>? progress, CancellationToken cancellation)
    {
        report = progress;
        fingerprint = PlanFingerprint.Of(compiled.Plan);
        return Run(compiled, plans++, cancellation).GetAwaiter().GetResult();
    }

    public void Advanced(Round round, SolveTotals totals, int blocks, int shards)
    {
        services.Metrics.RoundOpened();
        report?.Invoke(round.Time, totals.States);
        show(view =>
            view with
            {
                Time = round.Time,
                Step = totals.Steps,
                Window = totals.States,
                Actors = blocks,
                Shards = shards,
                Waiting = null,
                Checkpoints = Pace.Completed,
                CheckpointSeconds = Pace.Spent.TotalSeconds,
            }
        );
    }

    public void Note(string news)
    {
        services.Settings.Log($"job {id} {news}");
        show(view => view with { Notices = [.. view.Notices.TakeLast(7), $"job {id} {news}"] });
    }

    public Func<CheckpointManifest, Task> BeginCheckpoint(out long serial)
    {
        var (number, plan) = (
            serial = lastSerial = Math.Max(lastSerial, Checkpoints.FirstOrDefault()?.Serial ?? 0) + 1,
            fingerprint.Value
        );
        return manifest =>
        {
            var commit = Task.Run(() => Commit(number, plan, manifest));
            Track(commit);
            return commit;
        };
    }

    private async Task Commit(long serial, long plan, CheckpointManifest manifest)
    {
        var view = new CheckpointView(manifest.State.Round.Time, manifest.State.Totals.Steps, JobServices.Now);
        var entry = new CheckpointEntry(serial, plan, await services.Store.SaveManifest(id, serial, manifest), view);
        await services.Ledger.Change(id, job =>
            job.State != JobState.Running
                ? job
                : job with
                {
                    Takeovers = 0,
                    Checkpoints =
                    [
                        .. job
                            .Checkpoints.Where(IsSound)
                            .Append(entry)
                            .OrderByDescending(checkpoint => checkpoint.Serial)
                            .Take(2),
                    ],
                }
        );
        retries.Advanced();
        services.Metrics.Committed();
        if (Checkpoints is [.., var oldest])
            await services.Store.DeleteCheckpointsBefore(id, oldest.Serial);
    }

    private async Task<SolveState> Run(CompiledPlan compiled, int index, CancellationToken cancellation)
    {
        if (
            replaying
            && await JobServices.Retry(() => services.Store.LoadPlan(id, index), Wait, cancellation) is { } stored
            && fingerprint.Matches(stored.Plan)
        )
            return stored.State;
        for (int least = 1, most = 0; ; )
        {
            var workers = await Workers(least, cancellation);
            var (checkpoint, manifest) = await NewestCheckpoint(cancellation);
            var epoch = new Epoch(
                this,
                compiled,
                manifest is null ? new SolveController(compiled) : new SolveController(compiled, manifest.State),
                manifest?.Parts,
                workers
            );
            if (checkpoint is not null)
                Announce(checkpoint);
            if (epoch.Controller.Stop != StopReason.Running || await Drive(epoch, cancellation) is not { } failure)
            {
                var finished = new FinishedPlan(fingerprint.Value, epoch.Controller.Save());
                retries.Advanced();
                Track(Task.Run(() => services.Store.SavePlan(id, index, finished), CancellationToken.None));
                return finished.State;
            }

            // What fitted on more workers than are here now waits for them, as after a restart of the whole cluster.
            most = Math.Max(most, Math.Max(workers.Length, manifest?.Workers ?? 0));
            if (failure.Kind == FailureKind.NoRoom && workers.Length < most)
                least = workers.Length + 1;
            else
                retries.Record(failure);
            if (failure.Kind == FailureKind.Damaged)
                Discard(checkpoint!, failure.Cause);
            else
                Note($"was interrupted: {failure.Cause}");
            services.Metrics.Recovered();
            show(view =>
                view with
                {
                    Waiting = failure.Cause,
                    Recoveries = view.Recoveries + 1,
                    Actors = 0,
                    Shards = 0,
                }
            );
            await Task.Delay(failure.Kind == FailureKind.Regroup ? 0 : 500, cancellation);
        }
    }

    private async Task<JobFailure?> Drive(Epoch epoch, CancellationToken cancellation)
    {
        services.Coordinator.Tell(epoch);
        await using (cancellation.Register(() => epoch.End.TrySetCanceled(cancellation)))
            return await epoch.End.Task;
    }

    private async Task<UniqueAddress[]> Workers(int least, CancellationToken cancellation)
    {
        for (var cluster = Cluster.Get(services.System); ; await Task.Delay(100, cancellation))
        {
            var state = cluster.State;
            var workers = Membership.Workers(state);
            if (workers.Length >= least && !state.Unreachable.Any(member => workers.Contains(member.UniqueAddress)))
                return [.. workers[(turn % workers.Length)..], .. workers[..(turn % workers.Length)]];
            Wait(
                workers.Length < least
                    ? $"it needs {least} workers, and {workers.Length} are up"
                    : "a worker is unreachable"
            );
        }
    }

    private async Task<(CheckpointEntry?, CheckpointManifest?)> NewestCheckpoint(CancellationToken cancellation)
    {
        // A commit still under way would delete what is about to be read.
        if (Checkpoints.Any(checkpoint => fingerprint.Matches(checkpoint.Plan)))
            await Writes.WaitAsync(cancellation);
        foreach (
            var checkpoint in Checkpoints.Where(checkpoint =>
                fingerprint.Matches(checkpoint.Plan) && IsSound(checkpoint)
            )
        )
        {
            try
            {
                return (
                    checkpoint,
                    await JobServices.Retry(
                        () => services.Store.LoadManifest(id, checkpoint, cancellation),
                        Wait,
                        cancellation
                    )
                );
            }
            catch (InvalidDataException failure)
            {
                Discard(checkpoint, failure.Message);
            }
        }
        return (null, null);
    }

    private void Announce(CheckpointEntry checkpoint)
    {
        Note($"goes on from its checkpoint at step {checkpoint.View.Step}");
        show(view => view with { ResumedFrom = checkpoint.View.Step });
    }

    private void Discard(CheckpointEntry checkpoint, string cause)
    {
        Note($"cannot use its checkpoint at step {checkpoint.View.Step}: {cause}");
        show(view => view with { ResumedFrom = null });
        lock (damaged)
            damaged.Add(checkpoint.Serial);
    }

    private bool IsSound(CheckpointEntry checkpoint)
    {
        lock (damaged)
            return !damaged.Contains(checkpoint.Serial);
    }

    private void Wait(string cause) => show(view => view with { Waiting = cause });

    /// <summary>A write that fails only means more work after a takeover.</summary>
    private void Track(Task write) => Writes = Task.WhenAny(Task.WhenAll(Writes, write));
}
