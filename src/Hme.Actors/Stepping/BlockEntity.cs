using System.Diagnostics;
using Akka.Actor;
using Hme.Actors.Halos;
using Hme.Actors.Monitoring;
using Hme.Actors.Storage;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>The sharded entity. It owns one block of slow states, trades halos with its neighbours, and runs its own fits.</summary>
internal sealed class BlockEntity : UntypedActor
{
    private readonly StageRunner runner = new();
    private readonly NodeMetrics metrics;
    private readonly Action<int> sendHalos;
    private Attach? self;
    private Block? block;
    private ShardRound? round;
    private (IActorRef? Entity, int Shard, bool Answers)[] routes = [];

    public BlockEntity(NodeMetrics metrics)
    {
        this.metrics = metrics;
        sendHalos = SendHalos;
    }

    protected override void PreStart() => metrics.EntityStarted();

    protected override void PostStop() => metrics.EntityStopped();

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Attach attach:
                self = attach;
                Context.Watch(attach.Scope.Leader);
                attach.Scope.Leader.Tell(new Attached(attach.Block));
                break;
            case Terminated:
                Context.Stop(Self);
                break;
            case not null when self is { Scope: { Closing.IsCancellationRequested: false } scope }:
                try
                {
                    Work(message, scope);
                }
                catch (Exception failure)
                {
                    self = null;
                    scope.Leader.Tell(new Status.Failure(failure));
                }
                scope.Handled();
                break;
        }
    }

    private void Work(object message, ShardScope scope)
    {
        long start = Stopwatch.GetTimestamp();
        switch (message)
        {
            case Halo halo:
                runner.Accept(halo);
                break;
            case ShardRound open:
                Begin(open, scope);
                break;
            case Depart depart:
                block!.Begin(depart.Round);
                scope.Leader.Tell(new Departed(new(self!.Block, block.Save())));
                Context.Stop(Self);
                return;
        }
        while (!scope.Closing.IsCancellationRequested && runner.TryStage(sendHalos)) { }
        var report = runner.IsComplete ? runner.Finish() : null;
        scope.Computed(start);
        if (report is null)
            return;
        if (round!.Round.Scheme == Scheme.Output)
            metrics.Fitted();
        round.Add(report, block!.States);
    }

    private void Begin(ShardRound open, ShardScope scope)
    {
        round = open;
        if (block is not null)
        {
            block.Begin(open.Round);
        }
        else if (self!.Saved is { } saved)
        {
            block = new(scope.Compiled, self.Block, saved, open.Round) { Cancellation = scope.Closing };
            self = self with { Saved = null };
        }
        else
        {
            block = new(scope.Compiled, self.Block) { Cancellation = scope.Closing };
            block.Begin(self.Opening!);
        }
        if (open.Checkpoint != 0)
            scope.Leader.Tell(new SavedBlock(self!.Block, block.Save()));

        if (routes.Length != block.Targets.Count)
            routes = new (IActorRef?, int, bool)[block.Targets.Count];
        for (int i = 0; i < routes.Length; i++)
        {
            var (entity, shard) = open.Find(block.Targets[i]);
            routes[i] = (entity, shard, block.Sources.Contains(block.Targets[i]));
        }
        open.Outbox.Declare(routes.Where(route => route.Entity is null).Select(route => route.Shard));
        runner.Start(block, open.Round);
    }

    private void SendHalos(int stage)
    {
        for (int i = 0; i < routes.Length; i++)
        {
            // The buffer is reused two stages on. This block cannot get that far before a target that answers has read it.
            var values = block!.Halo(i, stage);
            var halo = new Halo(
                round!.Round.Number,
                stage,
                self!.Block,
                block.Targets[i],
                routes[i].Answers ? values : values.ToArray()
            );
            if (routes[i].Entity is { } entity)
                self.Scope.Post(entity, halo);
            else
                round.Outbox.Add(routes[i].Shard, halo);
        }
    }

    /// <summary>Starts an entity through the shard region, with either the round that opens a new block or a saved state.</summary>
    internal sealed record Attach(
        string ShardId,
        string EntityId,
        ShardScope Scope,
        GridIndex Block,
        Round? Opening,
        BlockState? Saved
    );

    internal sealed record Attached(GridIndex Block);

    /// <summary>The block belongs to another shard from this round on.</summary>
    internal sealed record Depart(Round Round);

    internal sealed record Departed(SavedBlock Saved);
}
