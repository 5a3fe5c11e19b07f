using Hme.Actors.Protocol;
using Hme.Actors.Storage;

namespace Hme.Actors.Stepping;

/// <summary>Writes one shard's parts of a checkpoint as its blocks hand in their copies, and reads the parts that it is told to.</summary>
internal sealed class ShardCheckpoints(JobStore store, OpenShard shard, CancellationToken closing)
{
    private readonly List<SavedBlock> saved = [];
    private StartRound? order;

    public void Expect(StartRound next) => order = next.Checkpoint != 0 ? next : order;

    /// <summary>The blocks have given copies, so they step on while these are written.</summary>
    public void Add(SavedBlock block, Action<ShardSaved> written)
    {
        saved.Add(block);
        if (saved.Count < order!.Blocks)
            return;
        var (serial, parts) = (order.Checkpoint, CheckpointPart.Split(saved).ToList());
        saved.Clear();
        _ = Task.Run(async () =>
        {
            try
            {
                written(new(serial, await store.SaveParts(shard.JobId, serial, shard.Index, parts, closing), null));
            }
            catch (Exception failure)
            {
                written(new(serial, [], failure.Message));
            }
        });
    }

    public async Task Load(PartEntry[] parts, Action<SavedBlock[]> read, Action<JobFailure> failed)
    {
        try
        {
            foreach (var entry in parts)
                read((await store.LoadPart(shard.JobId, entry, closing).ConfigureAwait(false)).Blocks);
        }
        catch (Exception failure)
        {
            failed(
                failure is InvalidDataException ? new(FailureKind.Damaged, failure.Message) : JobFailure.Of(failure)
            );
        }
    }
}
