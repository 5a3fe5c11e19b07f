using Akka.Actor;
using Akka.Cluster.Sharding;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>The entity that speaks for one shard in one epoch: it starts and stops the blocks, opens their rounds, and takes in those that move here.</summary>
internal sealed class ShardLeader(NodeSettings settings, NodeMetrics metrics, HaloConnections connections)
    : UntypedActor,
        IWithTimers,
        IDisposable
{
    /// <summary>A connection breaks first of all when a node dies. The cluster gets this long to notice, so that one death is not taken for two losses.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    private readonly IActorRef self = Context.Self;
    private readonly IActorRef region = BlockRegion.Of(Context.System);
    private readonly Dictionary<GridIndex, IActorRef> entities = [];
    private readonly List<MovedBlocks> early = [];
    private readonly List<SavedBlock> moving = [];
    private readonly CancellationTokenSource closing = new();
    private Queue<SavedBlock> saved = [];
    private OpenShard? open;
    private IActorRef driver = ActorRefs.Nobody;
    private ShardContext? shard;
    private Action<IReadOnlyList<Halo>>[] senders = [];
    private Placement placement = new([]);
    private StartRound start = new();
    private StartRound checkpoint = new();
    private Round? round;
    private bool isRunning;
    private int movesExpected;
    private long started;
    private Task background = Task.CompletedTask;

    public ITimerScheduler Timers { get; set; } = null!;

    private string Id => self.Path.Name;

    private ShardCheckpoints Checkpoints => new(Context.System, open!, closing.Token);

    /// <summary>Akka calls this when the actor stops.</summary>
    public void Dispose()
    {
        closing.Cancel();
        metrics.Memory.Release(Id);
    }

    protected override void OnReceive(object message)
    {
        try
        {
            Handle(message);
        }
        catch (Exception failure)
        {
            // A restart would lose the cause along with the state.
            Fail(JobFailure.Of(failure));
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case OpenShard first:
                open = first;
                driver = Context.Watch(Sender);
                background = Task.Run(() => first.Compiled ?? new CompiledPlan(first.Plan.FromContract())).PipeTo(self);
                Timers.StartPeriodicTimer(nameof(ShardWorking), new ShardWorking(), TimeSpan.FromSeconds(1));
                break;
            case not null when open is null:
                // The region has started this entity for a message of an epoch that is over.
                Context.Stop(self);
                break;
            case CompiledPlan compiled:
                shard = new(compiled, self, settings.ThroughAkka == "entities" ? region : null, closing.Token);
                connections.Register(Id, shard.Deliver, closing.Token);
                senders = [.. open.Shards.Select(HaloSender)];
                driver.Tell(new ShardOpened());
                break;
            case StartRound next:
                Prepare(next);
                break;
            case BlockEntity.Started entity:
                entities.Add(entity.Block, Context.Watch(Sender));
                break;
            case BlockEntity.Moving entity:
                moving.Add(entity.Saved);
                if (--movesExpected == 0)
                    Distribute(moving, round!.Number);
                break;
            case MovedBlocks moved when moved.Round != round?.Number:
                early.Add(moved);
                break;
            case MovedBlocks moved:
                foreach (var block in moved.Part.Blocks)
                    Start(new(shard!, block.Block.FromContract()) { Saved = block.State });
                break;
            case HaloBytes halos:
                HaloBundle.Read(new MemoryStream(halos.Bundle.ToByteArray())).ForEach(shard!.Deliver);
                break;
            case SavedBlock block:
                saved.Enqueue(block);
                if (saved.Count == checkpoint.Blocks)
                    Checkpoints.Save(checkpoint.Checkpoint, Interlocked.Exchange(ref saved, [])).PipeTo(driver);
                break;
            case ShardWorking when shard?.HasWorked() == true || !background.IsCompleted:
                driver.Tell(message);
                break;
            case Terminated:
                Fail(JobFailure.Of(FailureKind.Lost, "a worker gave up its shard"));
                break;
            case JobFailure failure:
                Fail(failure);
                break;
            case Status.Failure failure:
                Fail(JobFailure.Of(failure.Cause));
                break;
        }
        if (!isRunning && start.Blocks > 0 && entities.Count == start.Blocks && movesExpected == 0)
            Run();
    }

    private void Fail(JobFailure failure)
    {
        driver.Tell(new ShardFailed { Failure = failure });
        Context.Stop(self);
    }

    private Action<IReadOnlyList<Halo>> HaloSender(ShardAddress peer)
    {
        if (settings.ThroughAkka != "halos")
            return connections.Sender(
                peer,
                cause => Task.Delay(Grace).PipeTo(self, success: () => JobFailure.Of(FailureKind.Lost, cause)),
                closing.Token
            );
        return halos =>
        {
            var bundle = new MemoryStream();
            HaloBundle.Write(bundle, halos);
            var bytes = UnsafeByteOperations.UnsafeWrap(bundle.GetBuffer().AsMemory(0, (int)bundle.Length));
            region.Tell(new ShardingEnvelope(peer.Leader, new HaloBytes { Bundle = bytes }));
        };
    }

    private void Prepare(StartRound next)
    {
        start = next;
        round = next.Round.FromContract();
        isRunning = false;
        if (metrics.Memory.Reserve(Id, next.Blocks, next.States, shard!.Compiled.BytesPerState) is { } refusal)
        {
            start = new();
            Fail(refusal);
            return;
        }
        foreach (var block in next.Ended)
            Remove(block.FromContract()).Tell(PoisonPill.Instance);
        if (next.Bisection is not null)
        {
            placement = Placement.Of(next.Bisection);
            var leaving = entities.Keys.Where(block => placement.ShardOf(block) != open!.Index).ToList();
            moving.Clear();
            movesExpected = leaving.Count;
            leaving.ForEach(block => shard.Post(Remove(block), new BlockEntity.Move(round)));
        }
        foreach (var block in next.New)
            Start(new(shard, block.Block.FromContract()) { Opening = block.Round });
        if (next.Load.Count > 0)
            background = Checkpoints
                .Load(next.Load, part => Distribute([.. part.Blocks], next.Round.Number))
                .PipeTo(self, failure: WhyUnreadable);

        // Another shard may start a round first, and then the blocks that it sends have waited.
        early.ForEach(self.Tell);
        early.Clear();
    }

    private static JobFailure WhyUnreadable(Exception failure) =>
        failure.GetBaseException() is InvalidDataException damage
            ? JobFailure.Of(FailureKind.Damaged, damage.Message)
            : JobFailure.Of(failure);

    private IActorRef Remove(GridIndex block) =>
        entities.Remove(block, out var entity)
            ? Context.Unwatch(entity)
            : throw new InvalidOperationException($"Block {block} is not on its shard.");

    /// <summary>An id is never reused, so a block that ends and soon starts again cannot meet its old entity.</summary>
    private void Start(BlockEntity.Start first) =>
        region.Tell(new ShardingEnvelope($"{Id}.{string.Join('_', first.Block.Coordinates)}-{started++}", first));

    private void Run()
    {
        isRunning = true;
        checkpoint = start.Checkpoint != 0 ? start : checkpoint;
        var outbox = new HaloOutbox(start.Blocks, (peer, halos) =>
        {
            metrics.HaloBytes.Add(halos.Sum(halo => (long)sizeof(double) * halo.Values.Length));
            senders[peer](halos);
        });
        var next = new ShardRound(round!, start.Checkpoint != 0, entities, placement, outbox, Report);
        foreach (var entity in entities.Values)
            shard!.Post(entity, next);
        shard!.Open(next);
    }

    /// <summary>Runs on the thread of the last block to finish.</summary>
    private void Report(RoundReport merged, long states)
    {
        var report = new ShardReport
        {
            Index = open!.Index,
            States = states,
            Report = merged.ToContract(),
            Seconds = shard!.TakeBusySeconds() / Math.Min(settings.Threads, start.Blocks),
            Room = metrics.Memory.Room(Id) / shard.Compiled.BytesPerState,
        };
        NodeLimits.CheckSize(report);
        driver.Tell(report, self);
    }

    /// <summary>Sends each block to its shard, and empties the list.</summary>
    private void Distribute(List<SavedBlock> blocks, long number)
    {
        foreach (var group in blocks.GroupBy(block => placement.ShardOf(block.Block.FromContract())))
        {
            foreach (var part in ShardCheckpoints.Split(new(group)))
                region.Tell(
                    new ShardingEnvelope(
                        open!.Shards[group.Key].Leader,
                        new MovedBlocks { Round = number, Part = part }
                    ),
                    self
                );
        }
        blocks.Clear();
    }
}
