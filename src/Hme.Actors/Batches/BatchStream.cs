using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Streams;
using Akka.Streams.Dsl;
using Akka.Util;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Members;

namespace Hme.Actors.Batches;

/// <summary>
/// One batch at its client's gateway: a stream from the indices, through the entities, to the client, whose pulls set its
/// pace. It ends early when the workers change, and the client starts another for what it still lacks.
/// </summary>
internal sealed class BatchStream : IDisposable
{
    /// <summary>Cheap items go in groups of about this much work, so that messages cost little beside it.</summary>
    private const double GroupSeconds = 0.1;

    /// <summary>Results that wait for the client are merged up to this size. Then the workers wait.</summary>
    private const int BufferBytes = 4 << 20;

    private static readonly TimeSpan Abandoned = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan PullWait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Upload = TimeSpan.FromSeconds(15);

    private readonly CancellationTokenSource stop = new(Abandoned);
    private readonly ConcurrentDictionary<int, Lazy<Task<IMessage?>>> uploads = [];
    private readonly OpenBatch batch;
    private readonly IActorRef region;
    private readonly ISinkQueue<ItemResults> results;

    /// <summary>The shard of each thread that has nothing to do.</summary>
    private readonly ConcurrentQueue<int> idle;
    private Task<Option<ItemResults>>? pull;
    private double secondsPerItem = GroupSeconds;

    public BatchStream(ActorSystem system, StartBatch start, MemberView[] workers)
    {
        batch = start.Batch.Required();
        region = ActorRegistry.For(system).Get<ItemsEntity>();
        int threads = workers.Length * workers.Max(worker => worker.Threads);
        idle = new(Enumerable.Range(0, threads).Select(thread => thread % workers.Length));
        results = Source
            .From(Groups([.. start.Indices], threads))
            .TakeWhile(_ => Membership.Workers(system).Length == workers.Length)
            .SelectAsyncUnordered(threads, Compute)
            .BatchWeighted(BufferBytes, group => group.CalculateSize(), group => group.Clone(), Merge)
            .Via(stop.Token.AsFlow<ItemResults>(cancelGracefully: true))
            .RunWith(
                Sink.Queue<ItemResults>().WithAttributes(Attributes.CreateInputBuffer(1, 1)),
                system.Materializer()
            );
    }

    public CancellationToken Stopped => stop.Token;

    /// <returns>The results that are ready soon, which may be none; the batch's failure; or null at the end.</returns>
    public async Task<IMessage?> Pull()
    {
        stop.CancelAfter(Abandoned);
        var next = pull ??= results.PullAsync();
        if (await Task.WhenAny(next, Task.Delay(PullWait)) != next)
            return new ItemResults();
        pull = null;
        if (next.IsCompletedSuccessfully && next.Result.HasValue)
            return next.Result.Value;
        Dispose();
        return (next.Exception?.GetBaseException() as FailedException)?.Refusal;
    }

    public void Dispose() => stop.Cancel();

    private static ItemResults Merge(ItemResults all, ItemResults more)
    {
        all.MergeFrom(more);
        return all;
    }

    /// <summary>Groups shrink towards the end, so that the threads finish together.</summary>
    private IEnumerable<uint[]> Groups(uint[] indices, int threads)
    {
        for (int at = 0, size = 1; at < indices.Length; at += size)
        {
            // At most doubling keeps one cheap item from putting many dear ones in one group.
            size = (int)
                Math.Max(
                    1,
                    Math.Min(Math.Min(2 * size, GroupSeconds / secondsPerItem), (indices.Length - at) / (2 * threads))
                );
            yield return indices[at..(at + size)];
        }
    }

    private async Task<ItemResults> Compute(uint[] indices)
    {
        idle.TryDequeue(out int shard);
        string entity = $"{shard}.{Random.Shared.NextInt64():x}";
        var request = new ComputeItems { Id = batch.Id, Indices = { indices } };
        for (long start = Stopwatch.GetTimestamp(); ; stop.Token.ThrowIfCancellationRequested())
        {
            switch (await Ask(entity, request, ItemsEntity.AskEvery))
            {
                case ItemResults group:
                    secondsPerItem = Stopwatch.GetElapsedTime(start).TotalSeconds / indices.Length;
                    idle.Enqueue(shard);
                    return group;
                case Refusal { Kind: RefusalKind.Unknown }:
                    await uploads.GetOrAdd(shard, new Lazy<Task<IMessage?>>(() => Ask(entity, batch, Upload))).Value;
                    uploads.TryRemove(shard, out _);
                    break;
                case Refusal { Kind: not RefusalKind.Busy } refusal:
                    throw new FailedException(refusal);
            }
        }
    }

    private async Task<IMessage?> Ask(string entity, IMessage request, TimeSpan patience) =>
        await region.TryAsk(new ShardingEnvelope(entity, request), patience) as IMessage;

    private sealed class FailedException(Refusal refusal) : Exception(refusal.Reason)
    {
        public Refusal Refusal => refusal;
    }
}
