using Hme.Actors.Batches;

namespace Hme.Cluster.Solving;

/// <summary>Every kind of batch that the program computes. The first byte of a definition is its kind.</summary>
internal static class Batches
{
    /// <exception cref="ModelException">The definition cannot be used.</exception>
    public static IBatchItems Open(byte[] definition) =>
        definition switch
        {
            _ => throw new ModelException("This release of hme does not know that kind of batch."),
        };
}
