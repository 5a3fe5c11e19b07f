using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Hme.Actors.Batches;

namespace Hme.Cluster.Solving;

/// <summary>Computes a batch in this process.</summary>
internal sealed class ThreadBatchHost(int threads, BatchOpener? opener = null) : IBatchHost
{
    public void Run(
        byte[] definition,
        IReadOnlyList<int> indices,
        Action<int, byte[]> finished,
        CancellationToken cancel
    )
    {
        var items = (opener ?? Batches.Open)(definition);
        var gate = new Lock();
        try
        {
            // Items may differ greatly in cost, so each thread takes one at a time.
            Parallel.ForEach(
                Partitioner.Create(indices, EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancel },
                index =>
                {
                    byte[] result = items.Compute(index, cancel);
                    lock (gate)
                        finished(index, result);
                }
            );
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
