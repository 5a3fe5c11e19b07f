using Hme.Actors.Wire;

namespace Hme.Actors.Protocol;

internal enum JobState
{
    Running = 0,
    Done = 1,
    Failed = 2,
    Cancelled = 3,
}

/// <summary>A job as monitoring shows it. The figures of progress are those of the present coordinator.</summary>
internal sealed record JobView(string Id, string Model, JobState State, double EndTime, double Seconds) : IMessage
{
    public string Activity { get; init; } = "";

    /// <summary>The finished share of the activity.</summary>
    public double Fraction { get; init; }

    public double Time { get; init; }

    public long Step { get; init; }

    /// <summary>The slow states in the window.</summary>
    public long Window { get; init; }

    /// <summary>The entities alive.</summary>
    public int Actors { get; init; }

    public int Shards { get; init; }

    /// <summary>Why the job is not stepping, while it recovers.</summary>
    public string? Waiting { get; init; }

    public int Recoveries { get; init; }

    /// <summary>The step of the checkpoint from which the job last went on.</summary>
    public long? ResumedFrom { get; init; }

    public CheckpointView? LastCheckpoint { get; init; }

    public int Checkpoints { get; init; }

    public double CheckpointSeconds { get; init; }

    /// <summary>The last few things that the job's owner should hear of.</summary>
    public string[] Notices { get; init; } = [];

    public Setback? Failure { get; init; }
}

/// <summary>A checkpoint at model time <paramref name="Time"/>, committed <paramref name="Written"/> milliseconds after 1970.</summary>
internal sealed record CheckpointView(double Time, long Step, long Written);

internal sealed record JobList(JobView[] Jobs) : IMessage;

/// <summary>A member of the cluster.</summary>
/// <param name="Address">Where clients reach it.</param>
/// <param name="Peer">Where Akka reaches it.</param>
/// <param name="Uid">Tells apart the incarnations at one address.</param>
/// <param name="ProcessId">Its process, on its own host.</param>
/// <param name="Role">Worker or lighthouse.</param>
/// <param name="Status">Akka's word for it, or unreachable.</param>
/// <param name="Threads">The threads that compute.</param>
/// <param name="Database">Equal among workers that share a database.</param>
internal sealed record MemberView(
    string Address,
    string Peer,
    int Uid,
    int ProcessId,
    string Role,
    string Status,
    int Threads,
    string Database
)
{
    public bool Coordinator { get; init; }

    /// <summary>Absent if the member did not answer.</summary>
    public Census? Census { get; init; }
}

/// <summary>What a node holds now, and what it has done since its process started.</summary>
internal sealed record Census(
    int Shards,
    long Entities,
    long EntitiesStarted,
    long Fits,
    long SlowStates,
    long HaloBytes,
    long Checkpoints,
    long MemoryBytes
) : IMessage;

internal sealed record ClusterView(MemberView[] Members) : IMessage;
