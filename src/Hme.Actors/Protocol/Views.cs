using Hme.Actors.Storage;

namespace Hme.Actors.Protocol;

/// <summary>A job as monitoring shows it. The figures of progress are those of the present coordinator.</summary>
internal sealed record JobView(string Id, string Model, JobState State, double EndTime, double Seconds) : IRemoteMessage
{
    public static JobView Of(JobEntry job)
    {
        long until = job.State == JobState.Running ? DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() : job.Ended;
        return new(job.Id, job.Model, job.State, job.EndTime, (until - job.Submitted) / 1000.0)
        {
            Failure = job.Failure,
            LastCheckpoint = job.Checkpoints.FirstOrDefault()?.View,
        };
    }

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

    public JobFailure? Failure { get; init; }
}

internal sealed record JobList(JobView[] Jobs) : IRemoteMessage;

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
    public const string WorkerRole = "worker";

    public bool Coordinator { get; init; }

    /// <summary>Absent if the member did not answer.</summary>
    public NodeStatus? Load { get; init; }
}

/// <summary>What a node holds now, and what it has done since its process started.</summary>
internal sealed record NodeStatus(
    int Shards,
    long Entities,
    long EntitiesStarted,
    long Fits,
    long SlowStates,
    long HaloBytes,
    long Checkpoints,
    long MemoryBytes
) : IRemoteMessage;

internal sealed record ClusterView(MemberView[] Members) : IRemoteMessage;
