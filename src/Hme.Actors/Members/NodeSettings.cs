using System.Net;
using Hme.Actors.Connections;
using Hme.Actors.Storage;

namespace Hme.Actors.Members;

/// <summary>How a node listens, whom it joins, and what it may hold.</summary>
internal sealed record NodeSettings
{
    /// <summary>Null for a Lighthouse, which holds no work.</summary>
    public Database? Database { get; init; }

    public bool IsWorker => Database is not null;

    /// <summary>Keeps apart the ledgers of clusters that share a database.</summary>
    public string ClusterName { get; init; } = "hme";

    public IPAddress Bind { get; init; } = IPAddress.Loopback;

    /// <summary>The name or address by which others reach this node.</summary>
    public string Host { get; init; } = "127.0.0.1";

    /// <summary>The gateway's port, for clients and for joining; 0 takes a free one.</summary>
    public int Port { get; init; }

    public string Gateway => new HostAndPort(Host, Port).ToString();

    /// <summary>Akka's port, for members only; 0 takes a free one.</summary>
    public int PeerPort { get; init; }

    public int? MetricsPort { get; init; }

    /// <summary>The gateways through which to join.</summary>
    public HostAndPort[] Seeds { get; init; } = [];

    /// <summary>Whether others are told to look for this node, so that it may start a cluster.</summary>
    public bool IsSeed => !IsWorker || Seeds.Length == 0;

    /// <summary>Whether no cluster can exist yet, so that a founder need not first listen for one.</summary>
    public bool First { get; init; }

    public Credentials? Credentials { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    public int MaxJobs { get; init; } = 8;

    /// <summary>The shortest time between checkpoints.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>For the benchmark: <c>halos</c>, <c>entities</c> or <c>moves</c> leaves those to Akka, to measure what that costs.</summary>
    public string? ThroughAkka { get; init; } = Environment.GetEnvironmentVariable("HME_THROUGH_AKKA");

    public Action<string> Log { get; init; } = _ => { };
}
