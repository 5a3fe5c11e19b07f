using Akka.Actor;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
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
/// <param name="isTakenOver">Whether an earlier coordinator may have stored finished plans.</param>
/// <param name="turn">Which worker takes the first shard, so that small jobs spread over the cluster.</param>
internal sealed class ActorEngine(string id, JobServices services, bool isTakenOver, int turn) : IEngine
{
    private readonly RetryPolicy retries = new();
    private int plans;

    public string JobId => id;

    public JobProgress Progress { get; } = new(id, services.Settings.Log);

    public JobCheckpoints Checkpoints => field ??= new(id, services, Progress, retries.Advanced);

    public SolveState Run(CompiledPlan compiled, Action<double, long>? progress, CancellationToken cancellation) =>
        Run(compiled, plans++, progress, cancellation).GetAwaiter().GetResult();

    private async Task<SolveState> Run(
        CompiledPlan compiled,
        int index,
        Action<double, long>? report,
        CancellationToken cancellation
    )
    {
        var plan = PlanFingerprint.Of(compiled.Plan);
        var store = services.Store(id);
        var stored = isTakenOver
            ? await await JobServices.Retry(() => store.LoadPlan(index), Progress.Wait, cancellation)
            : null;
        if (stored is not null && plan.Matches(stored.Plan))
            return stored.State.FromContract();
        for (int leastWorkers = 1, mostWorkers = 0; ; )
        {
            var (workers, shards) = await Shards(leastWorkers, cancellation);
            var checkpoint = await Checkpoints.Newest(plan, cancellation);
            var manifest = checkpoint?.Manifest;
            SolveController controller = manifest is null
                ? new(compiled)
                : new(compiled, manifest.State.FromContract());
            var epoch = new Epoch(this, compiled, plan, controller, manifest?.Parts, workers, shards, report);
            if (controller.Stop != StopReason.Running || await Drive(epoch, cancellation) is not { } failure)
            {
                var state = controller.Save();
                retries.Advanced();
                _ = Checkpoints.Track(() =>
                    store.SavePlan(index, new() { Plan = plan.Value, State = state.ToContract() })
                );
                return state;
            }

            // What fitted on more workers than are here now waits for them, as after a restart of the whole cluster.
            mostWorkers = Math.Max(mostWorkers, Math.Max(workers.Length, manifest?.Workers ?? 0));
            if (failure.Kind == FailureKind.NoRoom && workers.Length < mostWorkers)
                leastWorkers = workers.Length + 1;
            else
                retries.Record(failure);
            if (failure.Kind == FailureKind.Damaged)
                Checkpoints.Discard(checkpoint!.Value.Entry, failure.Cause);
            else
                Progress.Note($"was interrupted: {failure.Cause}");
            services.Metrics.Recoveries.Add();
            Progress.Wait(failure.Cause);
            Progress.Update(job => job.Recoveries++);
            await Task.Delay(failure.Kind == FailureKind.Regroup ? 0 : 500, cancellation);
        }
    }

    private async Task<JobFailure?> Drive(Epoch epoch, CancellationToken cancellation)
    {
        services.Coordinator.Tell(epoch);
        await using (cancellation.Register(() => epoch.End.TrySetCanceled(cancellation)))
            return await epoch.End.Task;
    }

    /// <summary>Waits until there are enough workers, all reachable and each with a shard.</summary>
    private async Task<(MemberView[], ShardAddress[])> Shards(int least, CancellationToken cancellation)
    {
        for (; ; await Task.Delay(100, cancellation))
        {
            var all = Membership.Workers(services.System);
            MemberView[] workers = [.. all.Select((_, index) => all[(index + turn) % all.Length])];
            if (workers.Length < least)
                Progress.Wait($"it needs {least} workers, and {workers.Length} are up");
            else if (!Membership.IsSettled(workers))
                Progress.Wait("a worker is unreachable");
            else if (await BlockRegion.NewShards(services.System, workers, id) is { } shards)
                return (workers, shards);
            else
                Progress.Wait("the shards are moving");
        }
    }
}
