using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;

namespace Hme.Numerics.Engine;

/// <summary>Runs a job in this process, with the whole window as one block.</summary>
internal sealed class ThreadEngine(int threads) : IEngine
{
    public ConductorState Run(Job job, Action<double, long>? progress, CancellationToken cancellation)
    {
        using var crew = new Crew(threads);
        var conductor = new Conductor(job);
        var block = new Block(job, crew) { Cancellation = cancellation };
        while (conductor.Stop == Stop.Running)
        {
            var round = conductor.Round;
            block.Begin(round);
            for (int stage = 0; stage < round.Stages; stage++)
            {
                cancellation.ThrowIfCancellationRequested();
                block.RunStage(stage);
            }
            conductor.Absorb(block.Finish());
            progress?.Invoke(conductor.Round.Time, conductor.Totals.States);
        }
        return conductor.Save();
    }
}
