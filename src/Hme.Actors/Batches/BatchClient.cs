using Google.Protobuf;
using Hme.Actors.Clients;
using Hme.Actors.Contracts;

namespace Hme.Actors.Batches;

/// <summary>A client's side of a batch.</summary>
internal static class BatchClient
{
    /// <summary>Has the items computed, and asks again for those lost with a node. <paramref name="finished"/> is called once for each.</summary>
    /// <exception cref="ModelException">The definition is too large, or a worker refuses it.</exception>
    public static async Task RunBatch(
        this ClusterClient client,
        byte[] definition,
        IEnumerable<int> indices,
        Action<int, byte[]> finished,
        CancellationToken cancellation
    )
    {
        var missing = new SortedSet<uint>(indices.Select(index => (uint)index));
        var batch = new OpenBatch
        {
            Id = ClusterClient.NewJobId(),
            Definition = UnsafeByteOperations.UnsafeWrap(definition),
        };
        try
        {
            for (var patience = client.Patience; missing.Count > 0; patience = ClusterClient.Recovery)
            {
                var start = new StartBatch { Batch = batch, Indices = { missing } };
                if (start.CalculateSize() > NodeLimits.RequestBytes - byte.MaxValue)
                    throw new ModelException(
                        $"A cluster accepts {NodeLimits.RequestBytes >> 20} MB of model and data. Leave out --cluster."
                    );
                await client.Expect<Done>(start, patience, cancellation);
                while (
                    missing.Count > 0
                    && await client.Expect<IMessage>(
                        new PullResults { Id = batch.Id },
                        ClusterClient.Recovery,
                        cancellation
                    )
                        is ItemResults ready
                )
                {
                    foreach (
                        var (index, result) in ready
                            .Indices.Zip(ready.Results)
                            .Where(item => missing.Remove(item.Item1))
                    )
                        finished((int)index, result.ToByteArray());
                }
            }
        }
        finally
        {
            using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(1));
            await client.Tell(new StopBatch { Id = batch.Id }, brief.Token);
        }
    }
}
