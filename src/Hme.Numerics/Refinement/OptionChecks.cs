using Hme.Numerics.Equations;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using static Hme.Numerics.Model.Problem;

namespace Hme.Numerics.Refinement;

/// <summary>Refuses options that are out of range, or that do not go with each other or with the model.</summary>
internal static class OptionChecks
{
    public static void Check(Problem problem, SolveOptions options)
    {
        Threads(options.Threads, options.TimeLimit);
        Require(options.Tolerance is >= 1e-9 and < 1, "--tolerance lies between 1e-9 and 1.");
        Require(
            options.Order is null or (>= 1 and <= MomentLayout.MaxOrder),
            $"--order lies between 1 and {MomentLayout.MaxOrder}."
        );
        Require(options.MaxStates is null or >= 1, "--max-states must be at least 1.");
        Require(options.StatesPerBlock is null or >= 1, "--states-per-actor must be at least 1.");
        Require(
            options
                is {
                    Method: >= 0 and <= SolveMethod.Simulation,
                    FastModel: >= 0 and <= FastModel.Diffusion,
                    Closure: >= 0 and <= Closure.Central
                },
            "An option has a value outside its enumeration."
        );
        Require(
            options.Slow is null || options.Method != SolveMethod.Simulation,
            "--slow fixes the hybrid method's partition, so it cannot go with --method simulation."
        );
        if (options.Slow is not null)
            problem.SlowNames(options.Slow);
        if (
            (options.Slow is not null || options.Method == SolveMethod.Hybrid)
            && EventParameters.Obstacle(problem.Network) is { } obstacle
        )
            throw new ModelException(
                $"The master equation cannot follow this model, because {obstacle}. Use --method simulation."
            );
    }
}
