using Hme.Actors.Contracts;

namespace Hme.Actors.Monitoring;

/// <summary>Counts what the shards of all jobs hold on a node, and refuses growth before it is allocated.</summary>
internal sealed class MemoryBudget(long bytes)
{
    /// <summary>An actor, its mailbox, and a block's own tables.</summary>
    private const int BytesPerEntity = 6000;

    private readonly Dictionary<string, (long States, double Bytes)> shards = [];

    public int Shards => Read(() => shards.Count);

    public long States => Read(() => shards.Values.Sum(shard => shard.States));

    /// <summary>The rest of what the runtime may use is for checkpoints, messages and garbage.</summary>
    public static MemoryBudget OfProcess() => new((long)(0.6 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes));

    /// <summary>
    /// Caps the process's heap, by default at the runtime's own limit for containers, three quarters of the memory. An
    /// allocation beyond it fails its job, where the kernel would have killed the node.
    /// </summary>
    public static void LimitHeap(long? limit)
    {
        const string Setting = "GCHeapHardLimit";
        if (limit is null && GC.GetConfigurationVariables().GetValueOrDefault(Setting) is > 0L)
            return;
        AppContext.SetData(Setting, (ulong)(limit ?? (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3)));
        GC.RefreshMemoryLimit();
    }

    /// <returns>Null, or else why the node cannot hold that much.</returns>
    public JobFailure? Reserve(string shard, int blocks, long states, long bytesPerState)
    {
        double wanted = ((double)states * bytesPerState) + ((double)blocks * BytesPerEntity);
        lock (shards)
        {
            shards.Remove(shard);
            if (wanted + shards.Values.Sum(other => other.Bytes) > bytes)
                return JobFailure.Of(
                    FailureKind.NoRoom,
                    $"A worker would need more than its {bytes >> 20} MB for slow states. {NodeLimits.MemoryAdvice}"
                );
            if (blocks > 0)
                shards[shard] = (states, wanted);
            return null;
        }
    }

    /// <summary>The bytes that the other shards leave to this one.</summary>
    public long Room(string shard) =>
        Read(() => bytes - (long)shards.Where(other => other.Key != shard).Sum(other => other.Value.Bytes));

    public void Release(string shard) => Read(() => shards.Remove(shard));

    private T Read<T>(Func<T> read)
    {
        lock (shards)
            return read();
    }
}
