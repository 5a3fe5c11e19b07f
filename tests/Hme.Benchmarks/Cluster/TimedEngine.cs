using System.Diagnostics;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Benchmarks.Cluster;

/// <summary>Times the last plan that an engine ran, and keeps its totals.</summary>
internal sealed class TimedEngine(IEngine engine) : IEngine
{
    public double Seconds { get; private set; }

    /// <summary>The processor time of this process alone.</summary>
    public double CpuSeconds { get; private set; }

    public SolveTotals Totals { get; private set; }

    /// <summary>Exchanges between neighbours, taking the window's mean size from its history.</summary>
    public double Stages { get; private set; }

    public double NanosecondsPerDerivative => 1e9 * Seconds / Totals.StateDerivatives;

    public SolveState Run(CompiledPlan compiled, Action<double, long> progress, CancellationToken cancellation)
    {
        var (clock, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        var end = engine.Run(compiled, progress, cancellation);
        (Seconds, CpuSeconds) = (clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds);
        (Totals, Stages) = (end.Totals, end.Totals.StateDerivatives / end.History.Average(sample => sample.States));
        return end;
    }
}
