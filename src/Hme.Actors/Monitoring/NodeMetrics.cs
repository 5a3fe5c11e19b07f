using System.Diagnostics.Metrics;
using Hme.Actors.Contracts;

namespace Hme.Actors.Monitoring;

/// <summary>What a node holds and has done, for the meter named Hme and for <c>hme cluster status</c>.</summary>
internal sealed class NodeMetrics : IDisposable
{
    public const string MeterName = "Hme";

    private readonly Meter meter = new(MeterName);

    public NodeMetrics(MemoryBudget memory)
    {
        Memory = memory;
        Gauge("entities", () => Entities.Value, "Entities alive on this node.");
        Gauge("shards", () => memory.Shards, "Shards that hold blocks on this node.");
        Gauge("slow_states", () => memory.States, "Slow states on this node.");
        Gauge("jobs", () => Jobs.Value, "Jobs that this node coordinates.");
        foreach (var counter in Counters)
            meter.CreateObservableCounter(counter.Name, () => counter.Value, description: counter.Description);

        void Gauge(string name, Func<long> read, string description) =>
            meter.CreateObservableGauge(name, read, description: description);
    }

    public MemoryBudget Memory { get; }
    public Count Entities { get; } = new();
    public Count Jobs { get; } = new();
    public Count EntitiesStarted { get; } = new("entities_started", "Entities started on this node.");
    public Count Fits { get; } = new("fits", "Times that an entity here has fitted its distributions.");
    public Count HaloBytes { get; } = new("halo_bytes", "Bytes of halo sent to other nodes.");
    public Count Rounds { get; } = new("rounds", "Rounds opened by this node as coordinator.");
    public Count Checkpoints { get; } = new("checkpoints", "Checkpoints committed by this node.");
    public Count Recoveries { get; } = new("recoveries", "Times that this node restarted a job from a checkpoint.");

    /// <summary>The counts that only rise.</summary>
    public Count[] Counters => [EntitiesStarted, Fits, HaloBytes, Rounds, Checkpoints, Recoveries];

    public NodeStatus Status() =>
        new()
        {
            Shards = Memory.Shards,
            Entities = Entities.Value,
            EntitiesStarted = EntitiesStarted.Value,
            Fits = Fits.Value,
            SlowStates = Memory.States,
            HaloBytes = HaloBytes.Value,
            Checkpoints = Checkpoints.Value,
            MemoryBytes = Environment.WorkingSet,
        };

    public void Dispose() => meter.Dispose();

    internal sealed record Count(string Name = "", string Description = "")
    {
        private long value;

        public long Value => Interlocked.Read(ref value);

        public void Add(long amount = 1) => Interlocked.Add(ref value, amount);
    }
}
