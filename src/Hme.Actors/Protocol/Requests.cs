namespace Hme.Actors.Protocol;

// All that a client can ask. Every request may be repeated without harm, and none holds a path.

/// <summary>A request that the coordinator answers.</summary>
internal interface IJobRequest : IRemoteMessage;

/// <summary>Starts the job of a packed <c>JobSpec</c>, unless the id is known. Answered by a <see cref="JobView"/>.</summary>
internal sealed record Submit(string Id, byte[] Spec) : IJobRequest;

/// <summary>Answered by a <see cref="JobView"/>, as soon as the job ends or after a short wait.</summary>
internal sealed record Watch(string Id) : IJobRequest;

internal sealed record Fetch(string Id) : IJobRequest;

/// <summary>A packed <c>JobResult</c>.</summary>
internal sealed record Fetched(byte[] Result) : IRemoteMessage;

/// <summary>The client has stored the result, so the cluster need not.</summary>
internal sealed record Release(string Id) : IJobRequest;

internal sealed record Cancel(string Id) : IJobRequest;

internal sealed record ListJobs : IJobRequest;

internal sealed record GetStatus : IRemoteMessage;

/// <summary>Asks the member with this address or process id to leave.</summary>
internal sealed record Leave(string Member) : IRemoteMessage;

internal sealed record FindGateways : IRemoteMessage;

internal sealed record Gateways(string[] Addresses) : IRemoteMessage;

internal sealed record Done : IRemoteMessage;

internal enum RefusalKind
{
    /// <summary>The cluster cannot answer now, and may later.</summary>
    Busy = 0,

    Denied = 1,

    BadInput = 2,

    UnknownJob = 3,

    /// <summary>There is no cluster behind the node, or no worker in it.</summary>
    Empty = 4,
}

internal sealed record Refusal(RefusalKind Kind, string Reason) : IRemoteMessage;

/// <summary>What two nodes tell each other through a gateway.</summary>
/// <param name="Address">The sender's gateway.</param>
/// <param name="Peer">Its Akka address.</param>
/// <param name="Members">Its cluster; empty while it has none.</param>
/// <param name="FormerSize">The size of the last whole cluster that it was in, or 0.</param>
internal sealed record Handshake(string Address, string Peer, MemberView[] Members, int FormerSize) : IRemoteMessage
{
    public bool IsMember => Members.Length > 0;

    public bool IsSettled => Array.TrueForAll(Members, member => member.Status is not ("unreachable" or "down"));

    /// <summary>Orders clusters the same way from every side: more workers first.</summary>
    public (int, int) Rank =>
        (Members.Count(member => member.Role == MemberView.WorkerRole), Members.Max(member => member.Uid));
}

internal sealed record GetNodeStatus : IRemoteMessage;

/// <summary>Asks whether the node of this uid is still a member.</summary>
internal sealed record ConfirmMember(int Uid) : IRemoteMessage;
