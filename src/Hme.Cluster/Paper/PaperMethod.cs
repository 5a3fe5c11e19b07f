using Hme.Numerics.Partitioning;

namespace Hme.Cluster.Paper;

/// <summary>The settings of Algorithm 1.</summary>
/// <param name="Order">The order of the conditional moments.</param>
/// <param name="FastModel">How R2 moves c.</param>
/// <param name="Closure">What stands in for higher moments.</param>
/// <param name="Step">Δ, the Euler step.</param>
/// <param name="Threshold">ε: the window grows when its last state holds more than this.</param>
/// <param name="Spread">ϵ: how many standard deviations the range of c grows by.</param>
/// <param name="PrintedStart">Whether a new state starts with the probability that the paper prints, and not with none.</param>
internal sealed record PaperMethod(
    int Order,
    FastModel FastModel,
    Closure Closure,
    double Step,
    double Threshold,
    double Spread,
    bool PrintedStart
)
{
    /// <summary>The solve of the moment equations, with one slow state in each block, and so in each actor.</summary>
    public Plan Plan(PaperExample example, double[] times)
    {
        var network = example.CounterNetwork();
        return new(network, times, [PaperExample.Slow])
        {
            Start = example.Start(network),
            Order = Order,
            FastModel = FastModel,
            Closure = Closure,
            StatesPerBlock = 1,
            MaxTableStates = long.MaxValue,
            Paper = new(Step, Threshold, example.Omega.LastD, PrintedStart),
        };
    }
}
