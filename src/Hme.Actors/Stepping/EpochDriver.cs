using Akka.Actor;
using Akka.Cluster;
using Hme.Actors.Members;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>One try at a plan, on a fixed set of workers, from the start or from the <paramref name="Parts"/> of a checkpoint.</summary>
internal sealed record Epoch(
    IEpochOwner Owner,
    CompiledPlan Compiled,
    SolveController Controller,
    PartEntry[]? Parts,
    UniqueAddress[] Workers
)
{
    /// <summary>Null once the solve controller has stopped; otherwise why the epoch ended early.</summary>
    public TaskCompletionSource<JobFailure?> End { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>The coordinator's child for one job: it opens each round, hears from every shard, and lets the solve controller decide.</summary>
internal sealed class EpochDriver(Epoch epoch) : ChunkReceiver, IWithTimers
{
    private const int TicksPerPing = 4;

    /// <summary>Ticks without work on any shard, after which a message counts as lost. Unlike a clock, ticks stand still while this node does.</summary>
    private const int StallTicks = 48;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly ShardBalancer balancer = new(epoch.Compiled, epoch.Controller, epoch.Workers.Length);
    private readonly IActorRef?[] leaders = new IActorRef?[epoch.Workers.Length];
    private readonly ShardOpened[] roster = new ShardOpened[epoch.Workers.Length];
    private readonly List<RoundReport> reports = [];
    private readonly CheckpointSchedule pace = epoch.Owner.Pace;
    private IActorRef? aggregator;
    private OpenCheckpoint? checkpoint;
    private int ticks;
    private int idleTicks;
    private bool regrouping;

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Tick), Tick, Tick);
        Self.Tell(epoch);

        // The job cancels its epoch by completing this task.
        Task.WhenAny(epoch.End.Task).PipeTo(Self, success: _ => PoisonPill.Instance);
    }

    protected override void PostStop()
    {
        foreach (var leader in leaders.OfType<IActorRef>())
            Send(leader, new CloseShard());
        epoch.End.TrySetResult(new(FailureKind.Regroup, "the coordinator is moving"));
    }

    protected override SupervisorStrategy SupervisorStrategy()
    {
        var self = Self;
        return new OneForOneStrategy(failure =>
        {
            self.Tell(new ShardFailed(JobFailure.Of(failure)));
            return Directive.Stop;
        });
    }

    protected override void Handle(object message)
    {
        switch (message)
        {
            case Epoch:
                foreach (var (index, worker) in epoch.Workers.Index())
                    Send(
                        ShardHost.On(Context.System, worker.Address),
                        new OpenShard(epoch.Owner.JobId, index, epoch.Compiled.Plan) { Compiled = epoch.Compiled }
                    );
                break;
            case ShardOpened opened:
                (leaders[opened.Index], roster[opened.Index], idleTicks) = (Sender, opened, 0);
                if (Array.TrueForAll(leaders, leader => leader is not null))
                    Start();
                break;
            case ShardReport report when report.Round == epoch.Controller.Round.Number:
                Collect(report);
                break;
            case RoundReport merged:
                Advance(merged);
                break;
            case ShardSaved saved when saved.Checkpoint == checkpoint?.Serial:
                Collect(saved, checkpoint);
                break;
            case CheckpointEnded ended:
                Conclude(ended.Error);
                break;
            case Pong { Working: true }:
                idleTicks = 0;
                break;
            case ShardFailed failed:
                End(failed.Failure);
                break;
            case TimeSpan:
                Look();
                break;
        }
    }

    protected override void Fail(Exception failure) => End(JobFailure.Of(failure));

    private void End(JobFailure? failure)
    {
        epoch.End.TrySetResult(failure);
        Context.Stop(Self);
    }

    private void Start()
    {
        foreach (var leader in leaders)
            Send(leader!, new Roster(roster));
        Open(balancer.First(epoch.Parts), 0);
    }

    private void Open(StartRound?[] orders, long serial)
    {
        var controller = epoch.Controller;
        int shards = balancer.ShardsInUse;
        aggregator =
            controller.Round.Scheme == Scheme.Output
                ? Context.ActorOf(Props.Create(() => new Aggregator(shards)))
                : null;
        // Other nodes come first, since their orders have further to go.
        for (int shard = orders.Length - 1; shard >= 0; shard--)
        {
            if (orders[shard] is { } order)
                Send(leaders[shard]!, serial == 0 ? order : order with { Checkpoint = serial });
        }
        epoch.Owner.Advanced(controller.Round, controller.Totals, balancer.Blocks, shards);
    }

    private void Collect(ShardReport report)
    {
        idleTicks = 0;
        balancer.Record(report);
        if (aggregator is not null)
        {
            aggregator.Tell(report);
            return;
        }
        reports.Add(report.Report);
        if (reports.Count == balancer.ShardsInUse)
            Advance(RoundReport.Merge(reports));
    }

    private void Advance(RoundReport all)
    {
        var controller = epoch.Controller;
        reports.Clear();
        controller.Absorb(all);
        if (controller.Stop != StopReason.Running)
        {
            epoch.Owner.Advanced(controller.Round, controller.Totals, 0, 0);
            End(null);
            return;
        }
        bool due = checkpoint is null && pace.IsDue(urgent: regrouping);
        var orders = balancer.Next(mayMove: !due);
        if (due)
        {
            pace.Began(controller.Totals.States);
            var commit = epoch.Owner.BeginCheckpoint(out long serial);
            checkpoint = new(serial, commit, controller.Save(), balancer.ShardsInUse);
        }
        Open(orders, due ? checkpoint!.Serial : 0);
    }

    private void Collect(ShardSaved saved, OpenCheckpoint open)
    {
        open.Saved.Add(saved);
        if (saved.Error is not null)
        {
            Conclude(saved.Error);
        }
        else if (open.Saved.Count == open.Shards)
        {
            var manifest = new CheckpointManifest(
                open.State,
                [.. open.Saved.SelectMany(shard => shard.Parts)],
                leaders.Length
            );
            open.Commit(manifest)
                .PipeTo(
                    Self,
                    success: () => new CheckpointEnded(null),
                    failure: failure => new CheckpointEnded(failure.GetBaseException().Message)
                );
        }
    }

    /// <summary>A checkpoint that fails costs nothing but itself: the job steps on and tries again.</summary>
    private void Conclude(string? error)
    {
        checkpoint = null;
        pace.Ended(succeeded: error is null);
        if (error is not null)
            epoch.Owner.Note($"could not write a checkpoint, and steps on: {error}");
        else if (regrouping)
            End(new(FailureKind.Regroup, "the workers changed"));
    }

    private void Look()
    {
        var state = cluster.State;
        if (epoch.Workers.FirstOrDefault(worker => !Membership.IsPresent(state, worker)) is { } gone)
        {
            End(new(FailureKind.Lost, $"the worker at {Membership.Name(gone.Address)} is gone"));
            return;
        }
        regrouping = !Membership.Workers(state).ToHashSet().SetEquals(epoch.Workers);
        if (++ticks % TicksPerPing == 0)
        {
            foreach (var leader in leaders.OfType<IActorRef>())
                Send(leader, new Ping());
        }
        if (checkpoint is { } open && open.Saved.Count < open.Shards && pace.IsOverdue)
            Conclude("a worker did not confirm its part");
        // While a worker is unreachable, the split brain resolver decides what comes next.
        if (Membership.IsSettled(state) && ++idleTicks > StallTicks)
            End(new(FailureKind.Lost, "a step made no progress"));
    }

    private sealed record OpenCheckpoint(
        long Serial,
        Func<CheckpointManifest, Task> Commit,
        SolveState State,
        int Shards
    )
    {
        public List<ShardSaved> Saved { get; } = [];
    }

    private sealed record CheckpointEnded(string? Error);
}
