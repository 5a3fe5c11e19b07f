using Akka.Actor;
using Akka.Serialization;
using Hme.Actors.Halos;
using Hme.Actors.Monitoring;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>What a worker's leaders share.</summary>
internal sealed record WorkerParts(
    IActorRef Region,
    JobStore Store,
    NodeMetrics Metrics,
    HaloConnections Lines,
    int Threads
);

/// <summary>Speaks for one shard in one epoch: starts and stops its entities, opens their rounds, and takes in the blocks that move here.</summary>
internal sealed class ShardLeader(OpenShard open, IActorRef driver, string shardId, WorkerParts worker)
    : ChunkReceiver,
        IWithTimers,
        IDisposable
{
    /// <summary>A driver that has been silent this long is gone.</summary>
    private static readonly TimeSpan Abandoned = TimeSpan.FromSeconds(30);

    /// <summary>A line breaks first of all when a node dies. The cluster gets this long to notice, so that one death is not taken for two losses.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    private readonly Dictionary<GridIndex, IActorRef> entities = [];
    private readonly List<MovedBlocks> early = [];
    private readonly List<SavedBlock> departed = [];
    private readonly CancellationTokenSource closing = new();
    private ShardScope? scope;
    private HaloInbox? inbox;
    private ShardCheckpoints? checkpoints;
    private IActorRef[] peers = [];
    private HaloConnection?[] lines = [];
    private Placement placement = new([]);
    private StartRound? order;
    private bool running;
    private int departing;
    private long attached;
    private long piecesBefore;
    private Task background = Task.CompletedTask;

    public ITimerScheduler Timers { get; set; } = null!;

    public void Dispose() => closing.Dispose();

    protected override void PreStart()
    {
        Context.SetReceiveTimeout(Abandoned);
        background = Task.Run(() => open.Compiled ?? new CompiledPlan(open.Plan)).PipeTo(Self);

        // The driver cannot ping a leader that it has not heard from, and a large model compiles for long.
        Timers.StartPeriodicTimer(nameof(Ping), new Ping(), TimeSpan.FromSeconds(1));
    }

    protected override void PostStop()
    {
        closing.Cancel();
        worker.Metrics.Memory.Release(shardId);
    }

    protected override void Handle(object message)
    {
        switch (message)
        {
            case CompiledPlan compiled:
                Announce(compiled);
                break;
            case Roster roster:
                Meet(roster.Shards);
                break;
            case StartRound next:
                Prepare(next);
                break;
            case BlockEntity.Attached entity:
                entities.Add(entity.Block, Context.Watch(Sender));
                OpenIfReady();
                break;
            case BlockEntity.Departed entity:
                departed.Add(entity.Saved);
                if (--departing == 0)
                    SendDeparted();
                break;
            case MovedBlocks arrivals:
                Admit(arrivals);
                break;
            case SavedBlock block:
                var self = Self;
                checkpoints!.Add(block, saved => Chunk.Send(driver, saved, self));
                break;
            case Ping:
                Send(
                    driver,
                    new Pong((scope?.HasWorked() == true) | !background.IsCompleted | (Chunks > piecesBefore + 1))
                );
                piecesBefore = Chunks;
                break;
            case Terminated:
                Abandon(new(FailureKind.Lost, "a worker gave up its shard"));
                break;
            case JobFailure failure:
                Abandon(failure);
                break;
            case Status.Failure failure:
                Fail(failure.Cause);
                break;
            case CloseShard or ReceiveTimeout:
                Context.Stop(Self);
                break;
        }
    }

    protected override void Fail(Exception failure) => Abandon(JobFailure.Of(failure));

    private void Abandon(JobFailure failure)
    {
        Send(driver, new ShardFailed(failure));
        Context.Stop(Self);
    }

    private void Announce(CompiledPlan compiled)
    {
        Timers.CancelAll();
        var (self, path) = (Self, Serialization.SerializedActorPath(Self));
        checkpoints = new(worker.Store, open, closing.Token);
        inbox = new(scope = new(compiled, Self, closing.Token));
        worker.Lines.Register(path, inbox.Deliver, failure => self.Tell(new Status.Failure(failure)), closing.Token);
        Send(driver, new ShardOpened(open.Index, path, worker.Lines.Address));
    }

    private void Meet(ShardOpened[] shards)
    {
        var (system, self) = ((ExtendedActorSystem)Context.System, Self);
        peers = Array.ConvertAll(shards, shard => system.Provider.ResolveActorRef(shard.Path));
        lines = Array.ConvertAll(shards, shard =>
            shard.Index == open.Index ? null : worker.Lines.To(shard.Gateway, shard.Path, Broke, closing.Token)
        );

        void Broke(string cause) =>
            Task.Delay(Grace).PipeTo(self, success: () => new JobFailure(FailureKind.Lost, cause));
    }

    private void Prepare(StartRound next)
    {
        (order, running) = (next, false);
        if (
            worker.Metrics.Memory.Reserve(shardId, next.Blocks, next.States, scope!.Compiled.BytesPerState) is
            { } refusal
        )
        {
            Abandon(refusal);
            return;
        }
        foreach (var block in next.Ended)
            Dismiss(block).Tell(PoisonPill.Instance);
        if (next.Cuts is not null)
        {
            placement = new(next.Cuts);
            var leaving = entities.Keys.Where(block => placement.ShardOf(block) != open.Index).ToList();
            departing = leaving.Count;
            leaving.ForEach(block => scope!.Post(Dismiss(block), new BlockEntity.Depart(next.Round)));
        }
        foreach (var opening in next.New)
            Attach(opening.Block, opening.Round, null);
        var self = Self;
        if (next.Load.Length > 0)
            background = checkpoints!.Load(next.Load, blocks => Distribute(blocks, next.Round.Number, self), self.Tell);
        MovedBlocks[] waiting = [.. early];
        early.Clear();
        Array.ForEach(waiting, Admit);
        OpenIfReady();
    }

    private IActorRef Dismiss(GridIndex block) =>
        entities.Remove(block, out var entity)
            ? Context.Unwatch(entity)
            : throw new InvalidOperationException($"Block {block} is not on its shard.");

    /// <summary>The id is never reused, so a block that ends and soon starts again cannot meet its old entity.</summary>
    private void Attach(GridIndex block, Round? opening, BlockState? state) =>
        worker.Region.Tell(
            new BlockEntity.Attach(
                shardId,
                $"{string.Join('_', block.Coordinates)}.{Self.Path.Name}.{attached++}",
                scope!,
                block,
                opening,
                state
            )
        );

    private void OpenIfReady()
    {
        if (running || entities.Count < order!.Blocks || departing > 0)
            return;
        running = true;
        if (order.Blocks == 0)
            return;
        checkpoints!.Expect(order);
        var (self, number) = (Self, order.Round.Number);
        var outbox = new HaloOutbox(order.Blocks, (shard, halos) =>
        {
            worker.Metrics.Sent(halos.Sum(halo => (long)sizeof(double) * halo.Values.Length));
            lines[shard]!.Send(halos);
        });
        var (threads, room) = (
            Math.Min(worker.Threads, order.Blocks),
            worker.Metrics.Memory.Room(shardId) / scope!.Compiled.BytesPerState
        );
        var round = new ShardRound(order, placement, entities, outbox, (report, states) =>
            Chunk.Send(
                driver,
                new ShardReport(open.Index, number, states, report)
                {
                    Seconds = scope.TakeBusySeconds() / threads,
                    Room = room,
                },
                self
            )
        );
        foreach (var entity in entities.Values)
            scope.Post(entity, round);
        inbox!.Open(round);
    }

    /// <summary>Another shard may get its order first, and then what it sends waits here for ours.</summary>
    private void Admit(MovedBlocks arrivals)
    {
        if (arrivals.Round == order?.Round.Number)
            Array.ForEach(arrivals.Blocks, block => Attach(block.Block, null, block.State));
        else
            early.Add(arrivals);
    }

    private void SendDeparted()
    {
        Distribute(departed, order!.Round.Number, Self);
        departed.Clear();
        OpenIfReady();
    }

    private void Distribute(IEnumerable<SavedBlock> blocks, long round, IActorRef self)
    {
        foreach (var shard in blocks.GroupBy(block => placement.ShardOf(block.Block)))
        {
            foreach (var part in CheckpointPart.Split(shard))
                Chunk.Send(peers[shard.Key], new MovedBlocks(round, part.Blocks), self);
        }
    }
}
