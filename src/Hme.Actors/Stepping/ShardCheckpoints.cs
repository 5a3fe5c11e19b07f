using Akka.Actor;
using Akka.Streams;
using Akka.Streams.Dsl;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;

namespace Hme.Actors.Stepping;

/// <summary>Streams one shard's parts of a checkpoint to and from the database, one at a time.</summary>
internal sealed class ShardCheckpoints(ActorSystem system, OpenShard shard, CancellationToken closing)
{
    private const int PartBytes = 2 << 20;

    private readonly JobStore store = new(system, shard.JobId);

    /// <summary>Empties the queue as it goes, so that the copies of the blocks are freed early.</summary>
    public static IEnumerable<CheckpointPart> Split(Queue<SavedBlock> blocks)
    {
        while (blocks.Count > 0)
        {
            var part = new CheckpointPart();
            for (long bytes = 0; bytes < PartBytes && blocks.TryDequeue(out var block); bytes += block.CalculateSize())
                part.Blocks.Add(block);
            yield return part;
        }
    }

    public async Task<ShardSaved> Save(long serial, Queue<SavedBlock> blocks)
    {
        try
        {
            var parts = await Source
                .From(Split(blocks).Index())
                .Via(closing.AsFlow<(int Index, CheckpointPart Item)>())
                .SelectAsync(1, part =>
                    Task.Run(() => store.SaveCheckpoint(part.Item, serial, shard.Index, part.Index + 1))
                )
                .RunWith(Sink.Seq<PartEntry>(), system.Materializer());
            return new() { Checkpoint = serial, Parts = { parts } };
        }
        catch (Exception failure)
        {
            return new() { Checkpoint = serial, Error = failure.Message };
        }
    }

    public Task Load(IEnumerable<PartEntry> parts, Action<CheckpointPart> read) =>
        Source
            .From(parts)
            .Via(closing.AsFlow<PartEntry>())
            .SelectAsync(1, part => store.LoadCheckpoint<CheckpointPart>(part.Number, part.Checksum))
            .RunForeach(read, system.Materializer());
}
