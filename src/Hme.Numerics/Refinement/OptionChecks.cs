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
                    Method: >= 0 and <= SolveMethod.Exact,
                    FastModel: >= 0 and <= FastModel.Diffusion,
                    Closure: >= 0 and <= Closure.Central
                },
            "An option has a value outside its enumeration."
        );
        Require(
            options.Slow is null || options.Method is SolveMethod.Auto or SolveMethod.Hybrid,
            "--slow fixes the hybrid method's partition, so it cannot go with --method simulation or exact."
        );
        if (problem.AsksForLimit)
            CheckLimit(problem, options);
        if (options.Slow is not null)
            problem.SlowNames(options.Slow);
        if (
            (
                options.Slow is not null
                || options.Method is SolveMethod.Hybrid or SolveMethod.Exact
                || problem.AsksForLimit
            ) && EventParameters.Obstacle(problem.Network) is { } obstacle
        )
            throw new ModelException(
                $"The master equation cannot follow this model, because {obstacle}. Use --method simulation."
            );
    }

    /// <summary>Only the part of the network that the answer depends on has to settle.</summary>
    private static void CheckLimit(Problem problem, SolveOptions options)
    {
        const string Cure = "so it has no limit for --time inf. Give finite times.";
        Require(
            options.Method != SolveMethod.Simulation,
            "Paths cannot reach --time inf. Leave out --method simulation."
        );
        Require(problem.Counters.Length == 0, $"--joint counts a reaction's firings, {Cure}");
        var network = new Subnetwork(problem.Network, [.. problem.Reported, .. problem.Joint]).Network;
        foreach (var reaction in network.Reactions)
            Require(!reaction.Law.ReadsTime, $"The law of reaction '{reaction.Name}' reads the time, {Cure}");
        foreach (var fired in network.Events)
            Require(!Array.Exists(fired.Formulas, f => f.ReadsTime), $"Event '{fired.Name}' reads the time, {Cure}");
        foreach (var rule in network.Derived)
            Require(
                !rule.Amount.ReadsTime || Array.IndexOf(problem.Reported, rule.Name) < 0,
                $"The rule for '{rule.Name}' reads the time, {Cure}"
            );
    }
}
