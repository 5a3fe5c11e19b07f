using Hme.Numerics.Engine;
using Hme.Numerics.Model;
using Hme.Numerics.Refinement;

namespace Hme.Numerics;

/// <summary>Computes the distribution of a network's molecule counts over time.</summary>
public static partial class Solver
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
    ) => Solve(network, times, options, engine, progress, null, cancellation);

    internal static Solution Solve(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        SolveOptions options,
        IEngine engine,
        IProgress<SolveProgress>? progress,
        LabelHints? hints,
        CancellationToken cancellation
    )
    {
        var problem = Validate(network, times, options);
        using var deadline = Problem.Deadline(options.TimeLimit, cancellation);
        var context = new SolveContext(
            problem,
            PreEquilibration.WithResting(network, options),
            engine,
            progress,
            deadline.Token,
            cancellation
        )
        {
            Hints = hints,
        };
        return FromStartOrRest(context).Finished(context.Log, network);
    }

    private static Solution FromStartOrRest(SolveContext context) =>
        context.Options.Resting is null ? WithExactMoments(context) : PreEquilibration.Solve(context, WithExactMoments);

    private static Solution WithExactMoments(SolveContext context)
    {
        if (context.Options.Method == SolveMethod.Simulation)
            return Automatic.Solve(context);
        var moments = context.ExactMoments = new(context.Problem, context.Cancellation);
        return moments.ApplyTo(Automatic.Solve(context));
    }

    internal static Problem Validate(ReactionNetwork network, IReadOnlyList<double> times, SolveOptions options)
    {
        var problem = new Problem(network, times, options.Species, options.Joint, options.Start);
        OptionChecks.Check(problem, options);
        return problem;
    }
}
