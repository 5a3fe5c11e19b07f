namespace Hme.Benchmarks.Cluster;

/// <summary>The seconds of one stage: computing a worker's states, sending its boundary, and waiting for the exchange.</summary>
/// <param name="PerState">Seconds for one slow state on one thread.</param>
/// <param name="PerByte">Processor seconds for one byte of halo, at both ends together.</param>
/// <param name="Latency">Seconds that a stage takes with nothing to compute.</param>
/// <param name="CutBytes">Bytes that cross a cut through a three-dimensional window each way, for each (states)^(2/3).</param>
internal sealed record CostModel(double PerState, double PerByte, double Latency, double CutBytes)
{
    public static CostModel Fit(WorkerRun one, WorkerRun two, WorkerRun tiny)
    {
        double perState = one.CpuSeconds[0] / one.Engine.Totals.StateDerivatives,
            meanStates = two.Engine.Totals.StateDerivatives / two.Engine.Stages;
        double messages = tiny.CpuSeconds.Sum() / tiny.Engine.Stages * two.Engine.Stages;
        double perByte = Math.Max(0, two.CpuSeconds.Sum() - one.CpuSeconds[0] - messages) / two.HaloBytes;
        return new(
            perState,
            perByte,
            tiny.Engine.Seconds / tiny.Engine.Stages,
            two.HaloBytes / 2.0 / two.Engine.Stages / Math.Pow(meanStates, 2.0 / 3)
        );
    }

    /// <summary>A worker among many has six faces, each a cut through its own share.</summary>
    public double Stage(double states, int nodes, int threads)
    {
        double boundary = nodes switch
        {
            1 => 0,
            2 => CutBytes * Math.Pow(states, 2.0 / 3),
            _ => 6 * CutBytes * Math.Pow(states / nodes, 2.0 / 3),
        };
        return (PerState * states / nodes / threads) + (PerByte * boundary) + (nodes > 1 ? Latency : 0);
    }
}
