using Hme.Actors.Wire;

namespace Hme.Actors.Protocol;

// All that a client can ask. Every request may be repeated without harm, and none holds a path.

/// <summary>A request that the coordinator answers.</summary>
internal interface IJobRequest : IMessage;

/// <summary>Starts the job of a sealed <c>JobSpec</c>, unless the id is known. Answered by a <see cref="JobView"/>.</summary>
internal sealed record Submit(string Id, byte[] Spec) : IJobRequest;

/// <summary>Answered by a <see cref="JobView"/>, as soon as the job ends or after a short wait.</summary>
internal sealed record Watch(string Id) : IJobRequest;

internal sealed record Fetch(string Id) : IJobRequest;

/// <summary>A sealed <c>JobResult</c>.</summary>
internal sealed record Fetched(byte[] Result) : IMessage;

/// <summary>The client has stored the result, so the cluster need not.</summary>
internal sealed record Release(string Id) : IJobRequest;

internal sealed record Cancel(string Id) : IJobRequest;

internal sealed record ListJobs : IJobRequest;

internal sealed record GetStatus : IMessage;

/// <summary>Asks the member with this address or process id to leave.</summary>
internal sealed record Leave(string Member) : IMessage;

internal sealed record FindGateways : IMessage;

internal sealed record Gateways(string[] Addresses) : IMessage;

internal sealed record Done : IMessage;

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

internal sealed record Refusal(RefusalKind Kind, string Reason) : IMessage;
