using Google.Protobuf;
using Hme.Actors.Contracts;

namespace Hme.Actors.Batches;

/// <summary>A worker's open batches, and the threads that compute their items.</summary>
internal sealed class BatchWorker(BatchOpener opener, int threads) : IDisposable
{
    /// <summary>A batch that nobody has asked for in this long is dropped. Its gateway can always send it again.</summary>
    private const long IdleMilliseconds = 60_000;

    private readonly Dictionary<string, (Lazy<IBatchItems> Items, long Used)> batches = [];
    private readonly SemaphoreSlim turns = new(threads);

    /// <summary>The items of a batch; null if it is not open, and no definition is given.</summary>
    public Lazy<IBatchItems>? Find(string id, ByteString? definition = null)
    {
        lock (batches)
        {
            long now = Environment.TickCount64;
            var items = batches.GetValueOrDefault(id).Items
                ?? (definition is null ? null : new(() => opener(definition.ToByteArray())));
            if (items is not null)
                batches[id] = (items, now);
            foreach (var idle in batches.Where(batch => now - batch.Value.Used > IdleMilliseconds))
                batches.Remove(idle.Key);
            return items;
        }
    }

    /// <returns>The results, or a refusal with the cause.</returns>
    public async Task<IMessage> Compute(Lazy<IBatchItems> items, IList<uint> indices, CancellationToken cancel)
    {
        await turns.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            return await Task.Factory.StartNew(
                ComputeAll,
                cancel,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        catch (Exception failure) when (!cancel.IsCancellationRequested)
        {
            return Refusal.Of(
                failure is ModelException ? RefusalKind.BadInput : RefusalKind.Denied,
                JobFailure.Of(failure).Cause
            );
        }
        finally
        {
            turns.Release();
        }

        ItemResults ComputeAll()
        {
            var results = new ItemResults { Indices = { indices } };
            foreach (uint index in indices)
            {
                cancel.ThrowIfCancellationRequested();
                results.Results.Add(UnsafeByteOperations.UnsafeWrap(items.Value.Compute((int)index, cancel)));
            }
            NodeLimits.CheckSize(results);
            return results;
        }
    }

    public void Dispose() => batches.Clear();
}
