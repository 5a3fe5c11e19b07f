using System.Diagnostics;
using Akka.Actor;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;
using Hme.Actors.Monitoring;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>The sharded entity. It owns one block of slow states, trades halos with its neighbours, and runs its own fits.</summary>
internal sealed class BlockEntity(NodeMetrics metrics) : UntypedActor
{
    private readonly StageRunner runner = new();
    private Start? start;
    private Block? block;
    private ShardRound? round;
    private Route[] routes = [];

    protected override void PreStart()
    {
        metrics.Entities.Add();
        metrics.EntitiesStarted.Add();
    }

    protected override void PostStop() => metrics.Entities.Add(-1);

    protected override void OnReceive(object message)
    {
        if (message is Start first)
        {
            start = first;
            Context.Watch(first.Shard.Leader).Tell(new Started(first.Block));
            return;
        }
        if (message is Terminated || start is not { Shard: { Closing.IsCancellationRequested: false } shard })
        {
            Context.Stop(Self);
            return;
        }
        long since = Stopwatch.GetTimestamp();
        try
        {
            var report = Work(message, shard);
            shard.Handled(since);
            if (report is not null)
                round!.Add(report, block!.States);
        }
        catch (Exception failure)
        {
            shard.Leader.Tell(new Status.Failure(failure));
            Context.Stop(Self);
        }
    }

    /// <returns>The block's report, once the round is over.</returns>
    private RoundReport? Work(object message, ShardContext shard)
    {
        switch (message)
        {
            case Halo halo:
                runner.Accept(halo);
                break;
            case ShardRound next:
                Begin(round = next, shard);
                break;
            case Move move:
                block!.Begin(move.Round);
                shard.Leader.Tell(new Moving(Save()));
                Context.Stop(Self);
                return null;
        }
        while (!shard.Closing.IsCancellationRequested && runner.TryStage(out int stage))
            SendHalos(stage);
        if (!runner.IsComplete)
            return null;
        if (round!.Round.Scheme == Scheme.Output)
            metrics.Fits.Add();
        return runner.Finish();
    }

    private void Begin(ShardRound next, ShardContext shard)
    {
        if (start!.Saved is { } saved)
        {
            block = new(shard.Compiled, start.Block, saved.FromContract(), next.Round) { Cancellation = shard.Closing };
        }
        else
        {
            block ??= new(shard.Compiled, start.Block) { Cancellation = shard.Closing };
            block.Begin(start.Opening?.FromContract() ?? next.Round);
        }
        start.Saved = null;
        start.Opening = null;
        if (next.SavesCheckpoint)
            shard.Leader.Tell(Save());

        Array.Resize(ref routes, block.Targets.Count);
        for (int i = 0; i < routes.Length; i++)
        {
            var target = block.Targets[i];
            var entity = next.Entities.GetValueOrDefault(target);
            routes[i] = new(
                entity,
                entity is null ? next.Placement.ShardOf(target) : -1,
                block.Sources.Contains(target)
            );
        }
        next.Outbox.Declare(routes.Where(route => route.Entity is null).Select(route => route.Shard));
        runner.Start(block, next.Round);
    }

    private SavedBlock Save() => new() { Block = start!.Block.ToContract(), State = block!.Save().ToContract() };

    private void SendHalos(int stage)
    {
        for (int i = 0; i < routes.Length; i++)
        {
            // The buffer is reused two stages on. This block cannot get that far before a target that answers has read it.
            var values = routes[i].Answers ? block!.Halo(i, stage) : block!.Halo(i, stage).ToArray();
            var halo = new Halo(round!.Round.Number, stage, start!.Block, block.Targets[i], values);
            if (routes[i].Entity is { } entity)
                start.Shard.Post(entity, halo);
            else
                round.Outbox.Add(routes[i].Shard, halo);
        }
    }

    /// <summary>The first message, with either the round that opens a new block or a saved state.</summary>
    internal sealed record Start(ShardContext Shard, GridIndex Block)
    {
        public Proto.Round? Opening { get; set; }

        public Proto.BlockState? Saved { get; set; }
    }

    internal sealed record Started(GridIndex Block);

    /// <summary>The block belongs to another shard from this round on.</summary>
    internal sealed record Move(Round Round);

    internal sealed record Moving(SavedBlock Saved);

    /// <summary>Where a target is, and whether it sends halos back.</summary>
    private readonly record struct Route(IActorRef? Entity, int Shard, bool Answers);
}
