namespace Hme.Cluster.Solving;

/// <summary>Where the items of a batch are computed: on this process's threads, or on a cluster. Both give the same bytes.</summary>
internal interface IBatchHost
{
    /// <param name="definition">What <see cref="Batches.Open"/> reads.</param>
    /// <param name="indices">The items wanted.</param>
    /// <param name="finished">Called once for each item, one call at a time, in any order.</param>
    /// <param name="cancel">Stops the batch with an <see cref="OperationCanceledException"/>.</param>
    void Run(byte[] definition, IReadOnlyList<int> indices, Action<int, byte[]> finished, CancellationToken cancel);
}
