using Hme.Numerics.Engine;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Refinement;

namespace Hme.Numerics;

/// <summary>Computes the distribution of a network's molecule counts over time.</summary>
public static class Solver
{
    /// <summary>Solves a network at the given times, choosing the method unless the options fix it.</summary>
    /// <param name="network">The model.</param>
    /// <param name="times">The output times, from 0 on, in any order.</param>
    /// <param name="options">The accuracy wanted, what to report, and budgets.</param>
    /// <param name="progress">Told how far the run has come, on a thread of the solver.</param>
    /// <param name="cancellation">Ends the run early.</param>
    /// <exception cref="ModelException">The model or an option cannot be used.</exception>
    /// <exception cref="SolveException">A budget ran out before there was any answer.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public static Solution Solve(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        return Solve(
            network,
            times,
            options,
            new ThreadEngine(Problem.Threads(options.Threads, options.TimeLimit)),
            progress,
            cancellation
        );
    }

    /// <summary>The same inputs ask the engine for the same plans in the same order, unless the time limit strikes.</summary>
    internal static Solution Solve(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        SolveOptions options,
        IEngine engine,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellation
    )
    {
        var problem = Validate(network, times, options);
        using var deadline = Problem.Deadline(options.TimeLimit, cancellation);
        var context = new SolveContext(
            Reduced(problem, options),
            options,
            engine,
            progress,
            deadline.Token,
            cancellation
        );
        var solution = PreEquilibration.Resolve(network, options).Resting is { } resting
            ? PreEquilibration.Solve(context, resting, problem.Start, Solve)
            : Solve(context);
        return solution.With(solution.Account with { Attempts = [.. context.Log] }).About(network);
    }

    private static Solution Solve(SolveContext context)
    {
        if (context.Options.Method == SolveMethod.Simulation)
            return Automatic.Solve(context);
        var moments = context.ExactMoments = new(context.Problem, context.Cancellation);
        return moments.ApplyTo(Automatic.Solve(context));
    }

    /// <summary>Leaves out what the answer does not depend on, unless the user asked for the slow states of the whole.</summary>
    private static Problem Reduced(Problem problem, SolveOptions options)
    {
        if (options.KeepSlowStates || options.Slow is not null || options.Method == SolveMethod.Simulation)
            return problem;
        var part = new Subnetwork(problem.Network, [.. problem.Reported, .. problem.Joint]);
        return problem.With(part.Network, start: part.Restrict(problem.Start));
    }

    internal static Problem Validate(ReactionNetwork network, IReadOnlyList<double> times, SolveOptions options)
    {
        var problem = new Problem(network, times, options.Species, options.Joint, options.Start);
        OptionChecks.Check(problem, options);
        return problem;
    }
}
