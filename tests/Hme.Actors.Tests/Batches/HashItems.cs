using System.Collections.Concurrent;
using System.Security.Cryptography;
using Hme.Actors.Batches;

namespace Hme.Actors.Tests.Batches;

/// <summary>A batch whose item is a hash of the definition and its index. The definition's first byte is the milliseconds that one takes.</summary>
internal sealed class HashItems(byte[] definition) : IBatchItems
{
    public const int Throwing = 666_666;

    private readonly byte[] key = SHA256.HashData(definition);
    private int computed;

    /// <summary>Every batch that a node of this process has opened.</summary>
    public static ConcurrentQueue<HashItems> Opened { get; } = [];

    public int Computed => computed;

    public static IBatchItems Open(byte[] definition)
    {
        var items = definition.Length > 0 ? new HashItems(definition) : throw new ModelException("The batch is empty.");
        Opened.Enqueue(items);
        return items;
    }

    public byte[] Expected(int index) => SHA256.HashData([.. key, .. BitConverter.GetBytes(index)]);

    public byte[] Compute(int index, CancellationToken cancel)
    {
        cancel.WaitHandle.WaitOne(definition[0]);
        Interlocked.Increment(ref computed);
        return index == Throwing ? throw new InvalidOperationException("boom") : Expected(index);
    }
}
