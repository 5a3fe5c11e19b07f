namespace Hme.Actors.Batches;

/// <summary>Reads a batch's definition, once on each node. It may throw.</summary>
internal delegate IBatchItems BatchOpener(byte[] definition);

/// <summary>Independent items, such as the points of a sweep. Computing one is deterministic, and safe on many threads at once.</summary>
internal interface IBatchItems
{
    /// <summary>An item that fails says so in its result. An exception ends the whole batch.</summary>
    byte[] Compute(int index, CancellationToken cancel);
}
