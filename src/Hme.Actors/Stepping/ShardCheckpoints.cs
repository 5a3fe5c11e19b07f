using Hme.Actors.Storage;

namespace Hme.Actors.Stepping;

/// <summary>Writes one shard's parts of a checkpoint as its blocks hand in their copies, and reads the parts that it is told to.</summary>
internal sealed class ShardCheckpoints(Archive archive, OpenShard shard, CancellationToken closing)
{
    private readonly List<SavedBlock> saved = [];
    private Order? order;

    public void Expect(Order next) => order = next.Checkpoint != 0 ? next : order;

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
                written(new(serial, await archive.SaveParts(shard.JobId, serial, shard.Index, parts, closing), null));
            }
            catch (Exception failure)
            {
                written(new(serial, [], failure.Message));
            }
        });
    }

    public async Task Load(PartEntry[] parts, Action<SavedBlock[]> read, Action<Setback> failed)
    {
        try
        {
            foreach (var entry in parts)
                read((await archive.LoadPart(shard.JobId, entry, closing).ConfigureAwait(false)).Blocks);
        }
        catch (Exception failure)
        {
            failed(failure is InvalidDataException ? new(SetbackKind.Damaged, failure.Message) : Setback.Of(failure));
        }
    }
}
