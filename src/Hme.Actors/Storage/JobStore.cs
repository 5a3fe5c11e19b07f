using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Persistence;
using Hme.Actors.Contracts;

namespace Hme.Actors.Storage;

/// <summary>
/// A job's large records, as rows of Akka's snapshot store. Three persistence ids hold them all, so that one statement
/// deletes whatever is old, torn checkpoints included. Every method throws <see cref="ClusterException"/> while the database is away.
/// </summary>
internal sealed class JobStore(ActorSystem system)
{
    private const long ResultRow = 1;

    /// <summary>A row's number is the checkpoint's serial, then 12 bits of shard and 16 of part; part 0 of shard 0 is the manifest.</summary>
    private const int SerialShift = 28;
    private const int ShardShift = 16;

    /// <summary>The finished plans follow it.</summary>
    private const long RequestRow = 1;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(40);

    private readonly IActorRef store = Persistence.Instance.Apply(system).SnapshotStoreFor("");

    public Task SaveRequest(string job, byte[] spec) => Save(Inputs(job), RequestRow, spec);

    public Task<byte[]?> LoadRequest(string job) => Load(Inputs(job), RequestRow);

    public Task SavePlan(string job, int index, FinishedPlan plan) =>
        Save(Inputs(job), RequestRow + 1 + index, StoredEnvelope.Pack(plan.ToContract()));

    public async Task<FinishedPlan?> LoadPlan(string job, int index) =>
        await Load(Inputs(job), RequestRow + 1 + index) is { } bytes && StoredEnvelope.IsIntact(bytes)
            ? StoredEnvelope.Unpack<Proto.FinishedPlan>(bytes).FromContract()
            : null;

    public Task SaveResult(string job, byte[] result) => Save(Result(job), ResultRow, result);

    public Task<byte[]?> LoadResult(string job) => Load(Result(job), ResultRow);

    /// <summary>Empties <paramref name="parts"/> as it goes, so that the copies of the blocks are freed early.</summary>
    public async Task<PartEntry[]> SaveParts(
        string job,
        long serial,
        int shard,
        List<CheckpointPart> parts,
        CancellationToken cancellation
    )
    {
        var entries = new PartEntry[parts.Count];
        for (int i = parts.Count - 1; i >= 0; parts.RemoveAt(i--))
        {
            byte[] bytes = StoredEnvelope.Pack(parts[i].ToContract());
            entries[i] = new(
                (serial << SerialShift) + ((long)shard << ShardShift) + i + 1,
                StoredEnvelope.Checksum(bytes)
            );
            await Save(Checkpoints(job), entries[i].Number, bytes, cancellation);
        }
        return entries;
    }

    /// <exception cref="InvalidDataException">The part is missing or damaged.</exception>
    public async Task<CheckpointPart> LoadPart(string job, PartEntry part, CancellationToken cancellation) =>
        StoredEnvelope.Unpack<Proto.CheckpointPart>(await LoadExactly(job, part, cancellation)).FromContract();

    /// <returns>The manifest's checksum.</returns>
    public async Task<long> SaveManifest(string job, long serial, CheckpointManifest manifest)
    {
        byte[] bytes = StoredEnvelope.Pack(manifest.ToContract());
        await Save(Checkpoints(job), serial << SerialShift, bytes);
        return StoredEnvelope.Checksum(bytes);
    }

    /// <exception cref="InvalidDataException">The manifest is missing or damaged.</exception>
    public async Task<CheckpointManifest> LoadManifest(
        string job,
        CheckpointEntry checkpoint,
        CancellationToken cancellation
    ) =>
        StoredEnvelope
            .Unpack<Proto.CheckpointManifest>(
                await LoadExactly(job, new(checkpoint.Serial << SerialShift, checkpoint.Manifest), cancellation)
            )
            .FromContract();

    public Task DeleteCheckpointsBefore(string job, long serial) =>
        Delete(Checkpoints(job), (serial << SerialShift) - 1);

    /// <summary>Deletes all of a job, but for its result if that is to be kept.</summary>
    public async Task Sweep(string job, bool keepResult)
    {
        await Delete(Checkpoints(job));
        await Delete(Inputs(job));
        if (!keepResult)
            await Delete(Result(job));
    }

    /// <summary>Reads nothing, to find out that the store works and to have its code compiled.</summary>
    public Task Probe() => Load("probe", 1);

    private static string Inputs(string job) => $"job-{job}-plans";

    private static string Checkpoints(string job) => $"job-{job}-checkpoints";

    private static string Result(string job) => $"job-{job}-result";

    private async Task<byte[]> LoadExactly(string job, PartEntry row, CancellationToken cancellation)
    {
        byte[] bytes = await Load(Checkpoints(job), row.Number, cancellation)
            ?? throw new InvalidDataException("a part of it is missing");
        Decoding.Require(
            StoredEnvelope.IsIntact(bytes) && StoredEnvelope.Checksum(bytes) == row.Checksum,
            "a part of it has the wrong checksum"
        );
        return bytes;
    }

    private async Task Save(string id, long row, byte[] bytes, CancellationToken cancellation = default)
    {
        if (
            await Ask(new SaveSnapshot(new SnapshotMetadata(id, row, DateTime.UtcNow), new Stored(bytes)), cancellation)
            is SaveSnapshotFailure failure
        )
            throw Database.Away(failure.Cause);
    }

    private async Task<byte[]?> Load(string id, long row, CancellationToken cancellation = default) =>
        await Ask(new LoadSnapshot(id, new SnapshotSelectionCriteria(row), row), cancellation) switch
        {
            LoadSnapshotResult { Snapshot: { Snapshot: Stored stored } found } when found.Metadata.SequenceNr == row =>
                stored.Bytes,
            LoadSnapshotFailed failed when failed.Cause.GetBaseException() is not SerializationException =>
                throw Database.Away(failed.Cause),
            _ => null,
        };

    private async Task Delete(string id, long upTo = long.MaxValue)
    {
        if (
            await Ask(new DeleteSnapshots(id, new SnapshotSelectionCriteria(upTo)), default)
            is DeleteSnapshotsFailure failure
        )
            throw Database.Away(failure.Cause);
    }

    private async Task<object> Ask(object request, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return await store
                .Ask<object>(request, Patience, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        }
        catch (AskTimeoutException failure)
        {
            throw Database.Away(new TimeoutException("it does not answer", failure.InnerException));
        }
    }
}
