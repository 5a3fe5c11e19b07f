using Hme.Actors.Storage;
using Hme.Actors.Wire;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Stepping;

// Every epoch has its own driver, shards and entities, so a message of an earlier one finds no receiver.

/// <summary>Asks a worker to host shard <paramref name="Index"/> of an epoch.</summary>
internal sealed record OpenShard(string JobId, int Index, Plan Plan) : IMessage
{
    /// <summary>Saves the driver's own node from compiling the plan twice.</summary>
    [NotSent]
    public CompiledPlan? Compiled { get; init; }
}

/// <summary>A shard's keeper is at the actor <paramref name="Path"/>, and takes halos through its node's <paramref name="Gateway"/>.</summary>
internal sealed record ShardOpened(int Index, string Path, string Gateway) : IMessage;

/// <summary>All the epoch's shards, by index.</summary>
internal sealed record Roster(ShardOpened[] Shards) : IMessage;

/// <summary>Opens a round on one shard.</summary>
/// <param name="Round">What its blocks are to do.</param>
/// <param name="New">The blocks that start here.</param>
/// <param name="Ended">Its blocks that have left the window.</param>
/// <param name="Blocks">How many blocks it holds in this round, counting those that are on their way to it.</param>
/// <param name="States">About how many slow states those are.</param>
internal sealed record Order(Round Round, Opening[] New, GridIndex[] Ended, int Blocks, long States) : IMessage
{
    /// <summary>Present when it changes. Blocks that now belong to another shard go there.</summary>
    public Placement? Placement { get; init; }

    /// <summary>Parts of a checkpoint to read and pass to their shards.</summary>
    public PartEntry[] Load { get; init; } = [];

    /// <summary>The serial number of the checkpoint to take at the start of this round, or 0.</summary>
    public long Checkpoint { get; init; }
}

internal sealed record Opening(GridIndex Block, Round Round);

/// <summary>Blocks that come from another shard or from a checkpoint, as they stand at the start of a round.</summary>
internal sealed record Arrivals(long Round, SavedBlock[] Blocks) : IMessage;

internal sealed record ShardReport(int Index, long Round, long States, RoundReport Report) : IMessage
{
    /// <summary>How long its entities computed in this round, divided among the node's threads.</summary>
    public double Seconds { get; init; }

    /// <summary>How many slow states of this job the node could hold.</summary>
    public long Room { get; init; }
}

/// <summary>The parts that hold the shard's blocks, or why they could not be written.</summary>
internal sealed record ShardSaved(long Checkpoint, PartEntry[] Parts, string? Error) : IMessage;

internal sealed record ShardFailed(Setback Setback) : IMessage;

internal sealed record Ping : IMessage;

/// <summary>Whether the shard has worked since the last ping.</summary>
internal sealed record Pulse(bool Working) : IMessage;

internal sealed record CloseShard : IMessage;
