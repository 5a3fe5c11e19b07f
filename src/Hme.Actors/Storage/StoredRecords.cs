using Hme.Numerics.Integration;

namespace Hme.Actors.Storage;

/// <summary>All of a cluster's jobs. Each journal entry is a whole ledger, so a damaged entry loses one change and no more.</summary>
/// <param name="Term">Counts the coordinators; each writes its own term before anything else.</param>
/// <param name="Owner">Tells apart two coordinators that claim one term.</param>
/// <param name="Jobs">Oldest first.</param>
internal sealed record Ledger(long Term, long Owner, JobEntry[] Jobs);

/// <summary>A job in the ledger. Moments are in milliseconds since 1970.</summary>
internal sealed record JobEntry(string Id, string Model, double EndTime, long Submitted)
{
    public JobState State { get; init; }

    public long Ended { get; init; }

    public JobFailure? Failure { get; init; }

    /// <summary>How many coordinators have taken it up since it last advanced.</summary>
    public int Takeovers { get; init; }

    /// <summary>Whether a client has its result, which is then deleted.</summary>
    public bool Collected { get; init; }

    /// <summary>The last two complete ones, newest first.</summary>
    public CheckpointEntry[] Checkpoints { get; init; } = [];
}

/// <summary>A complete checkpoint.</summary>
/// <param name="Serial">Its place in the store.</param>
/// <param name="Plan">The fingerprint of the plan that it belongs to.</param>
/// <param name="Manifest">The checksum of its manifest, which in turn holds those of its parts.</param>
/// <param name="View">What monitoring shows of it.</param>
internal sealed record CheckpointEntry(long Serial, long Plan, long Manifest, CheckpointView View);

/// <summary>The solve controller and the parts of a checkpoint, and how many <paramref name="Workers"/> held them.</summary>
internal sealed record CheckpointManifest(SolveState State, PartEntry[] Parts, int Workers);

internal sealed record PartEntry(long Number, long Checksum);

internal sealed record SavedBlock(GridIndex Block, BlockState State)
{
    public long Bytes => State.Tiles.Sum(tile => 32 + (8L * tile.Values.Length)) + (24L * State.Known.Length);
}

/// <summary>Some of a shard's blocks: one row of the database.</summary>
internal sealed record CheckpointPart(SavedBlock[] Blocks)
{
    private const int TargetBytes = 2 << 20;

    public static IEnumerable<CheckpointPart> Split(IEnumerable<SavedBlock> blocks)
    {
        var (part, bytes) = (new List<SavedBlock>(), 0L);
        foreach (var block in blocks)
        {
            part.Add(block);
            if ((bytes += block.Bytes) < TargetBytes)
                continue;
            yield return new([.. part]);
            (part, bytes) = ([], 0);
        }
        if (part.Count > 0)
            yield return new([.. part]);
    }
}

/// <summary>The outcome of one of a job's plans, which a replay takes in place of running it again.</summary>
internal sealed record FinishedPlan(long Plan, SolveState State);

internal enum JobState
{
    Running = 0,
    Done = 1,
    Failed = 2,
    Cancelled = 3,
}

/// <summary>A checkpoint at model time <paramref name="Time"/>, committed <paramref name="Written"/> milliseconds after 1970.</summary>
internal sealed record CheckpointView(double Time, long Step, long Written);

/// <summary>Packed bytes in the database. They are opened by their reader, so that a damaged row cannot stop a replay.</summary>
internal sealed record Stored(byte[] Bytes);
