using Akka.Actor;
using Akka.Cluster.Sharding;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Stepping;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Jobs;

/// <summary>One try at a plan, on a fixed set of workers, from the start or from the <paramref name="Parts"/> of a checkpoint.</summary>
internal sealed record Epoch(
    ActorEngine Engine,
    CompiledPlan Compiled,
    PlanFingerprint Plan,
    SolveController Controller,
    IList<PartEntry>? Parts,
    MemberView[] Workers,
    ShardAddress[] Shards,
    Action<double, long>? Report
)
{
    /// <summary>Null once the solve controller has stopped; otherwise why the epoch ended early.</summary>
    public TaskCompletionSource<JobFailure?> End { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>The coordinator's child for one epoch: it opens each round, adds up the shards' reports, and lets the solve controller decide.</summary>
internal sealed class EpochDriver(Epoch epoch, NodeSettings settings, NodeMetrics metrics) : UntypedActor, IWithTimers
{
    /// <summary>Ticks without work on any shard, after which a message counts as lost. Unlike a clock, ticks stand still while this node does.</summary>
    private const int StallTicks = 48;

    private const double GainWorthACheckpoint = 1.15;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly IActorRef region = BlockRegion.Of(Context.System);
    private readonly SolveController controller = epoch.Controller;
    private readonly JobCheckpoints checkpoints = epoch.Engine.Checkpoints;
    private readonly ShardBalancer balancer = new(epoch.Compiled, epoch.Controller, epoch.Shards.Length);
    private readonly SortedList<int, RoundReport> reports = [];
    private OpenCheckpoint? checkpoint;
    private int opened;
    private int idleTicks;
    private bool mustRegroup;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Tick), Tick, Tick);
        var plan = epoch.Compiled.Plan.ToContract();
        for (int index = 0; index < epoch.Shards.Length; index++)
            Send(
                index,
                new OpenShard
                {
                    JobId = epoch.Engine.JobId,
                    Index = index,
                    Plan = plan,
                    Shards = { epoch.Shards },
                    Compiled = epoch.Compiled,
                }
            );

        // The job cancels its epoch by completing this task.
        Task.WhenAny(epoch.End.Task).PipeTo(Self, success: _ => PoisonPill.Instance);
    }

    /// <summary>The leaders watch this actor and the blocks watch them, so all stop with it.</summary>
    protected override void PostStop() =>
        epoch.End.TrySetResult(JobFailure.Of(FailureKind.Regroup, "the coordinator is moving"));

    protected override void OnReceive(object message)
    {
        try
        {
            Handle(message);
        }
        catch (Exception failure)
        {
            End(JobFailure.Of(failure));
        }
    }

    private void Handle(object message)
    {
        idleTicks = message is ShardOpened or ShardReport or ShardWorking ? 0 : idleTicks;
        switch (message)
        {
            case ShardOpened:
                Context.Watch(Sender);
                if (++opened == epoch.Shards.Length)
                    Open(balancer.First(epoch.Parts), 0);
                break;
            case ShardReport report:
                balancer.Record(report);
                reports.Add(report.Index, report.Report.FromContract());
                if (reports.Count == balancer.ShardsInUse)
                    Advance();
                break;
            case ShardSaved saved when saved.Checkpoint == checkpoint?.Serial:
                Collect(saved, checkpoint);
                break;
            case CheckpointEnded ended:
                Conclude(ended.Error);
                break;
            case ShardFailed failed:
                End(failed.Failure);
                break;
            case Terminated leader:
                End(JobFailure.Of(FailureKind.Lost, $"shard {leader.ActorRef.Path.Parent.Name} is gone"));
                break;
            case TimeSpan:
                Look();
                break;
        }
    }

    private void Send(int shard, object message) =>
        region.Tell(new ShardingEnvelope(epoch.Shards[shard].Leader, message));

    private void End(JobFailure? failure)
    {
        epoch.End.TrySetResult(failure);
        Context.Stop(Self);
    }

    private void Open(StartRound[] starts, long serial)
    {
        // Other nodes come first, since their messages have further to go.
        for (int shard = starts.Length - 1; shard >= 0; shard--)
        {
            starts[shard].Checkpoint = serial;
            if (starts[shard] is not { Blocks: 0, Ended.Count: 0, Bisection: null })
                Send(shard, starts[shard]);
        }
        ShowProgress(balancer.Blocks, balancer.ShardsInUse);
    }

    private void Advance()
    {
        controller.Absorb(RoundReport.Merge([.. reports.Values]));
        reports.Clear();
        if (controller.Stop != StopReason.Running)
        {
            ShowProgress(0, 0);
            End(null);
        }
        else if (checkpoint is null && checkpoints.Schedule.IsDue(urgent: mustRegroup))
        {
            checkpoints.Schedule.Began(controller.Totals.States);
            var starts = balancer.Next(mayMove: false);
            var manifest = new CheckpointManifest
            {
                State = controller.Save().ToContract(),
                Workers = epoch.Workers.Length,
            };
            checkpoint = new(checkpoints.NextSerial(), manifest) { Missing = balancer.ShardsInUse };
            Open(starts, checkpoint.Serial);
        }
        else
        {
            // Akka's hand-off moves no state, so blocks would have to pass through a checkpoint.
            bool movesByCheckpoint = settings.ThroughAkka == "moves";
            Open(balancer.Next(mayMove: !movesByCheckpoint), 0);
            mustRegroup |= movesByCheckpoint && balancer.Better(GainWorthACheckpoint) is not null;
        }
    }

    private void ShowProgress(int blocks, int shards)
    {
        metrics.Rounds.Add();
        epoch.Report?.Invoke(controller.Round.Time, controller.Totals.States);
        epoch.Engine.Progress.Update(job =>
        {
            job.Time = controller.Round.Time;
            job.Step = controller.Totals.Steps;
            job.Window = controller.Totals.States;
            job.Actors = blocks;
            job.Shards = shards;
            job.Waiting = null;
            job.Checkpoints = checkpoints.Schedule.Completed;
            job.CheckpointSeconds = checkpoints.Schedule.Spent.TotalSeconds;
        });
    }

    private void Collect(ShardSaved saved, OpenCheckpoint open)
    {
        open.Manifest.Parts.Add(saved.Parts);
        if (saved.HasError)
            Conclude(saved.Error);
        else if (--open.Missing == 0)
            Task.WhenAny(checkpoints.Commit(open.Serial, epoch.Plan, open.Manifest))
                .PipeTo(Self, success: commit => new CheckpointEnded(commit.Exception?.GetBaseException().Message));
    }

    /// <summary>A checkpoint that fails costs nothing but itself: the job steps on and tries again.</summary>
    private void Conclude(string? error)
    {
        checkpoint = null;
        checkpoints.Schedule.Ended(succeeded: error is null);
        if (error is not null)
            epoch.Engine.Progress.Note($"could not write a checkpoint, and steps on: {error}");
        else if (mustRegroup)
            End(JobFailure.Of(FailureKind.Regroup, "the workers changed"));
    }

    private void Look()
    {
        var members = Membership.Members(Context.System);
        mustRegroup |= !Membership
            .Workers(Context.System)
            .Select(w => w.Uid)
            .ToHashSet()
            .SetEquals(epoch.Workers.Select(w => w.Uid));
        if (checkpoint is { Missing: > 0 } && checkpoints.Schedule.IsOverdue)
            Conclude("a worker did not confirm its part");

        // While a member is unreachable, the split brain resolver decides what comes next.
        if (
            epoch.Workers.ExceptBy(members.Select(member => member.Uid), worker => worker.Uid).FirstOrDefault() is
            { } gone
        )
            End(JobFailure.Of(FailureKind.Lost, $"the worker at {gone.Address} is gone"));
        else if (Membership.IsSettled(members) && ++idleTicks > StallTicks)
            End(JobFailure.Of(FailureKind.Lost, "a step made no progress"));
    }

    private sealed record OpenCheckpoint(long Serial, CheckpointManifest Manifest)
    {
        /// <summary>The shards that have not yet written their parts.</summary>
        public int Missing { get; set; }
    }

    private sealed record CheckpointEnded(string? Error);
}
