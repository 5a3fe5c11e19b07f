using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Persistence;
using Google.Protobuf;
using Hme.Actors.Contracts;

namespace Hme.Actors.Storage;

/// <summary>
/// One job's large records, as rows of Akka's snapshot store. Three persistence ids hold them all, so that one statement
/// deletes whatever is old, torn checkpoints included. Every method throws <see cref="ClusterException"/> while the database is away.
/// </summary>
internal sealed class JobStore(ActorSystem system, string job)
{
    /// <summary>The row of the request and of the result. The finished plans follow the request.</summary>
    private const long FirstRow = 1;

    /// <summary>A checkpoint's row is its serial, then 12 bits of shard and 16 of part; part 0 of shard 0 is the manifest.</summary>
    private const int SerialShift = 28;
    private const int ShardShift = 16;

    private readonly IActorRef store = Persistence.Instance.Apply(system).SnapshotStoreFor("");
    private readonly string inputs = $"job-{job}-plans";
    private readonly string checkpoints = $"job-{job}-checkpoints";
    private readonly string result = $"job-{job}-result";

    public Task SaveRequest(byte[] spec) => Save(inputs, FirstRow, spec);

    public Task<byte[]?> LoadRequest() => Load(inputs, FirstRow);

    public Task SavePlan(int index, FinishedPlan plan) => Save(inputs, FirstRow + 1 + index, StoredEnvelope.Pack(plan));

    public async Task<FinishedPlan?> LoadPlan(int index) =>
        await Load(inputs, FirstRow + 1 + index) is { } bytes ? StoredEnvelope.Unpack<FinishedPlan>(bytes) : null;

    public Task SaveResult(byte[] bytes) => Save(result, FirstRow, bytes);

    public Task<byte[]?> LoadResult() => Load(result, FirstRow);

    /// <summary>Writes a checkpoint's manifest, or else one of a shard's parts, which count from 1.</summary>
    public async Task<PartEntry> SaveCheckpoint(IMessage record, long serial, int shard = 0, int part = 0)
    {
        byte[] bytes = StoredEnvelope.Pack(record);
        long row = (serial << SerialShift) + ((long)shard << ShardShift) + part;
        await Save(checkpoints, row, bytes);
        return new() { Number = row, Checksum = StoredEnvelope.Checksum(bytes) };
    }

    public Task<CheckpointManifest> LoadManifest(CheckpointEntry checkpoint) =>
        LoadCheckpoint<CheckpointManifest>(checkpoint.Serial << SerialShift, checkpoint.Manifest);

    /// <exception cref="InvalidDataException">The row is missing or damaged.</exception>
    public async Task<T> LoadCheckpoint<T>(long row, long checksum)
        where T : class, IMessage<T>, new() =>
        await Load(checkpoints, row) is { } bytes && StoredEnvelope.Checksum(bytes) == checksum
            ? StoredEnvelope.Unpack<T>(bytes)
            : throw new InvalidDataException("a part of it is missing or has the wrong checksum");

    public Task DeleteCheckpointsBefore(long serial) => Delete(checkpoints, (serial << SerialShift) - 1);

    public async Task DeleteAll(bool keepResult)
    {
        await Delete(checkpoints);
        await Delete(inputs);
        if (!keepResult)
            await Delete(result);
    }

    private Task<object> Save(string id, long row, byte[] bytes) =>
        Ask(new SaveSnapshot(new SnapshotMetadata(id, row, DateTime.UtcNow), new Stored(bytes)));

    /// <returns>Null if the row is missing or damaged.</returns>
    private async Task<byte[]?> Load(string id, long row) =>
        await Ask(new LoadSnapshot(id, new SnapshotSelectionCriteria(row), row))
            is LoadSnapshotResult { Snapshot: { Snapshot: Stored stored } found }
        && found.Metadata.SequenceNr == row
        && StoredEnvelope.IsIntact(stored.Bytes)
            ? stored.Bytes
            : null;

    private Task<object> Delete(string id, long upTo = long.MaxValue) =>
        Ask(new DeleteSnapshots(id, new SnapshotSelectionCriteria(upTo)));

    private async Task<object> Ask(object request) =>
        await Database.Ask(store, request) switch
        {
            SaveSnapshotFailure failure => throw Database.Away(failure.Cause),
            DeleteSnapshotsFailure failure => throw Database.Away(failure.Cause),
            LoadSnapshotFailed failure when failure.Cause.GetBaseException() is not SerializationException =>
                throw Database.Away(failure.Cause),
            var answer => answer,
        };
}
