using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;

namespace Hme.Numerics.Engine;

/// <summary>Runs a job in this process, with the whole window as one block.</summary>
internal sealed class ThreadEngine(int threads) : IEngine
{
    public SolveState Run(CompiledPlan compiled, Action<double, long>? progress, CancellationToken cancellation)
    {
        using var team = new ThreadTeam(threads);
        var controller = new SolveController(compiled);
        var block = new Block(compiled, team) { Cancellation = cancellation };
        while (controller.Stop == StopReason.Running)
        {
            var round = controller.Round;
            block.Begin(round);
            for (int stage = 0; stage < round.Stages; stage++)
            {
                cancellation.ThrowIfCancellationRequested();
                block.RunStage(stage);
            }
            controller.Absorb(block.Finish());
            progress?.Invoke(controller.Round.Time, controller.Totals.States);
        }
        return controller.Save();
    }
}
