using System.Diagnostics.Metrics;
using Hme.Actors.Protocol;

namespace Hme.Actors.Monitoring;

/// <summary>What a node has done, for the meter named Hme and for <c>hme cluster status</c>.</summary>
internal sealed class NodeMetrics : IDisposable
{
    public const string MeterName = "Hme";

    private readonly Meter meter = new(MeterName);
    private long started;
    private long stopped;
    private long fits;
    private long haloBytes;
    private long steps;
    private long checkpoints;
    private long recoveries;
    private long jobs;

    public NodeMetrics(MemoryBudget memory)
    {
        Memory = memory;
        meter.CreateObservableGauge("entities", () => started - stopped, description: "Entities alive on this node.");
        meter.CreateObservableGauge(
            "shards",
            () => memory.Shards,
            description: "Shards that hold blocks on this node."
        );
        meter.CreateObservableGauge("slow_states", () => memory.States, description: "Slow states on this node.");
        meter.CreateObservableGauge("jobs", () => jobs, description: "Jobs that this node coordinates.");
        meter.CreateObservableCounter("entities_started", () => started, description: "Entities started on this node.");
        meter.CreateObservableCounter(
            "fits",
            () => fits,
            description: "Times that an entity here has fitted its distributions."
        );
        meter.CreateObservableCounter("halo_bytes", () => haloBytes, description: "Bytes of halo sent to other nodes.");
        meter.CreateObservableCounter("rounds", () => steps, description: "Rounds opened by this node as coordinator.");
        meter.CreateObservableCounter(
            "checkpoints",
            () => checkpoints,
            description: "Checkpoints committed by this node."
        );
        meter.CreateObservableCounter(
            "recoveries",
            () => recoveries,
            description: "Times that this node restarted a job from a checkpoint."
        );
    }

    public MemoryBudget Memory { get; }

    public void EntityStarted() => Interlocked.Increment(ref started);

    public void EntityStopped() => Interlocked.Increment(ref stopped);

    public void Fitted() => Interlocked.Increment(ref fits);

    public void Sent(long bytes) => Interlocked.Add(ref haloBytes, bytes);

    public void RoundOpened() => Interlocked.Increment(ref steps);

    public void Committed() => Interlocked.Increment(ref checkpoints);

    public void Recovered() => Interlocked.Increment(ref recoveries);

    public void JobsChanged(int by) => Interlocked.Add(ref jobs, by);

    public NodeStatus Status() =>
        new(
            Memory.Shards,
            started - stopped,
            started,
            fits,
            Memory.States,
            haloBytes,
            checkpoints,
            Environment.WorkingSet
        );

    public void Dispose() => meter.Dispose();
}
