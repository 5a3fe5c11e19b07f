using Hme.Actors.Storage;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Protocol;

// Every epoch has its own driver, shards and entities, so a message of an earlier one finds no receiver.

/// <summary>Asks a worker to host shard <paramref name="Index"/> of an epoch.</summary>
internal sealed record OpenShard(string JobId, int Index, Plan Plan) : IRemoteMessage
{
    /// <summary>Saves the driver's own node from compiling the plan twice.</summary>
    public CompiledPlan? Compiled { get; init; }
}

/// <summary>A shard's leader is at the actor <paramref name="Path"/>, and takes halos through its node's <paramref name="Gateway"/>.</summary>
internal sealed record ShardOpened(int Index, string Path, string Gateway) : IRemoteMessage;

/// <summary>All the epoch's shards, by index.</summary>
internal sealed record Roster(ShardOpened[] Shards) : IRemoteMessage;

/// <summary>Opens a round on one shard.</summary>
/// <param name="Round">What its blocks are to do.</param>
/// <param name="New">The blocks that start here.</param>
/// <param name="Ended">Its blocks that have left the window.</param>
/// <param name="Blocks">How many blocks it holds in this round, counting those that are on their way to it.</param>
/// <param name="States">About how many slow states those are.</param>
internal sealed record StartRound(Round Round, NewBlock[] New, GridIndex[] Ended, int Blocks, long States)
    : IRemoteMessage
{
    /// <summary>Present when it changes. Blocks that now belong to another shard go there.</summary>
    public Cut[]? Cuts { get; init; }

    /// <summary>Parts of a checkpoint to read and pass to their shards.</summary>
    public PartEntry[] Load { get; init; } = [];

    /// <summary>The serial number of the checkpoint to take at the start of this round, or 0.</summary>
    public long Checkpoint { get; init; }
}

internal sealed record NewBlock(GridIndex Block, Round Round);

/// <summary>Blocks that come from another shard or from a checkpoint, as they stand at the start of a round.</summary>
internal sealed record MovedBlocks(long Round, SavedBlock[] Blocks) : IRemoteMessage;

internal sealed record ShardReport(int Index, long Round, long States, RoundReport Report) : IRemoteMessage
{
    /// <summary>How long its entities computed in this round, divided among the node's threads.</summary>
    public double Seconds { get; init; }

    /// <summary>How many slow states of this job the node could hold.</summary>
    public long Room { get; init; }
}

/// <summary>The parts that hold the shard's blocks, or why they could not be written.</summary>
internal sealed record ShardSaved(long Checkpoint, PartEntry[] Parts, string? Error) : IRemoteMessage;

internal sealed record ShardFailed(JobFailure Failure) : IRemoteMessage;

internal sealed record Ping : IRemoteMessage;

/// <summary>Whether the shard has worked since the last ping.</summary>
internal sealed record Pong(bool Working) : IRemoteMessage;

internal sealed record CloseShard : IRemoteMessage;

/// <summary>Asks a gateway to turn this connection into a line to the shard whose leader is at <paramref name="Path"/>.</summary>
internal sealed record OpenHaloConnection(string From, string Path) : IRemoteMessage;

/// <summary>Blocks that come before <paramref name="Pivot"/>, comparing <paramref name="Axis"/> first, lie on the low side. Without a pivot all do.</summary>
internal sealed record Cut(int Axis, GridIndex? Pivot)
{
    public static int Compare(GridIndex a, GridIndex b, int axis) =>
        axis < a.Coordinates.Length && a.Coordinates[axis] != b.Coordinates[axis]
            ? a.Coordinates[axis].CompareTo(b.Coordinates[axis])
            : a.CompareTo(b);
}
