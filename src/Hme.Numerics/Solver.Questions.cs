using Hme.Numerics.Direct;
using Hme.Numerics.Engine;
using Hme.Numerics.Model;
using Hme.Numerics.Questions;
using Hme.Numerics.Refinement;

namespace Hme.Numerics;

public static partial class Solver
{
    /// <summary>The distribution of the first time at which a condition on the counts holds.</summary>
    /// <param name="network">The model.</param>
    /// <param name="condition">A formula such as <c>P &gt;= 300</c> or <c>A == 0 || B &gt; 2*A</c>.</param>
    /// <param name="times">The output times; by default times that cover the distribution.</param>
    /// <param name="options">As for a solve. What to report does not apply.</param>
    /// <param name="progress">Told how far the run has come.</param>
    /// <param name="cancellation">Ends the run early.</param>
    /// <exception cref="ModelException">The model, the condition or an option cannot be used.</exception>
    /// <exception cref="SolveException">A budget ran out before there was any answer.</exception>
    public static PassageTime Passage(
        ReactionNetwork network,
        string condition,
        IReadOnlyList<double>? times = null,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(condition);
        Problem.Require(
            times is null || !times.Contains(double.PositiveInfinity),
            "The chance at --time inf is the summary's reachProbability. Give finite times, or none."
        );
        Problem.Require(
            times is not null || !network.HasRateRules,
            "The model has a rate rule, so the times cannot be chosen for it. Give --time."
        );
        options = PreEquilibration.WithResting(network, options ?? new()) with
        {
            Species = [StoppedNetwork.Rule],
            Joint = null,
            KeepSlowStates = false,
        };
        var stopped = StoppedNetwork.Of(network, condition);
        var problem = Validate(stopped, times ?? [1], options);
        Problem.Require(
            options.Resting is not null
                || problem.Start != StartDistribution.Point
                || StoppedNetwork.Condition(stopped).Evaluate(stopped.InitialState(), 0) == 0,
            $"The condition {Wording.Quote(condition)} already holds at the start, so its passage time is 0."
        );
        using var deadline = Problem.Deadline(options.TimeLimit, cancellation);
        var context = new SolveContext(
            problem,
            options,
            new ThreadEngine(Problem.Threads(options.Threads, null)),
            progress,
            deadline.Token,
            cancellation
        );
        return new PassageSolver(context, FromStartOrRest)
            .Solve(times is null ? null : problem.Times, !context.Problem.Network.ReadsTime)
            .About(network);
    }

    /// <summary>Solves a network, and gives each distribution its <see cref="Distribution.Sensitivities"/>.</summary>
    /// <param name="network">The model.</param>
    /// <param name="times">The output times.</param>
    /// <param name="parameters">The parameters to differentiate by.</param>
    /// <param name="options">As for a solve. Paths are never used.</param>
    /// <param name="progress">Told how far the run has come.</param>
    /// <param name="cancellation">Ends the run early.</param>
    /// <exception cref="ModelException">The model, a parameter or an option cannot be used.</exception>
    /// <exception cref="SolveException">A budget ran out before there was any answer.</exception>
    public static Solution Differentiate(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        IReadOnlyList<string> parameters,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(parameters);
        options ??= new();
        Problem.Require(parameters.Count > 0, "--sensitivity names no parameter.");
        Problem.Require(
            options.Method != SolveMethod.Simulation,
            "Paths give no derivatives. Leave out --method simulation."
        );
        foreach (string name in parameters)
            Problem.Require(
                network.IndexOf(name) < 0 || network.Species[network.IndexOf(name)].IsBoundary,
                $"--sensitivity names the species {Wording.Quote(name)}, and a whole count has no derivative. Sweep it instead."
            );
        network = network.WithFree(parameters);
        options = options with { Method = options.Method == SolveMethod.Auto ? SolveMethod.Hybrid : options.Method };
        var problem = Validate(network, times, options);
        using var deadline = Problem.Deadline(options.TimeLimit, cancellation);
        options = PreEquilibration.WithResting(network, options);
        var context = new SolveContext(
            problem,
            options,
            new ThreadEngine(Problem.Threads(options.Threads, null)),
            progress,
            deadline.Token,
            cancellation
        )
        {
            Derivatives =
                network.HasFreeStart || options.Resting is not null ? null : new ParameterDerivatives(network.Free),
        };
        var solution = options.Resting is null
            ? Automatic.Solve(context)
            : PreEquilibration.Solve(context, Automatic.Solve);
        return CentralDifferences.Complete(solution, network, problem.Start).Finished(context.Log, network);
    }

    /// <summary>Solves a network for many values of some parameters, on all cores. A point that fails does not stop the others.</summary>
    /// <param name="network">The model.</param>
    /// <param name="times">The output times.</param>
    /// <param name="parameters">The names to vary, as in <see cref="LoadOptions.Values"/>.</param>
    /// <param name="points">For each point, a value for each name.</param>
    /// <param name="options">As for a solve. The budgets hold for each point.</param>
    /// <param name="cancellation">Ends the run early.</param>
    /// <exception cref="ModelException">A name, a time or an option cannot be used.</exception>
    public static IReadOnlyList<SweepPoint> Sweep(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        IReadOnlyList<string> parameters,
        IReadOnlyList<IReadOnlyList<double>> points,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(parameters);
        ArgumentNullException.ThrowIfNull(points);
        options ??= new();
        Problem.Require(
            points.All(point => point.Count == parameters.Count),
            "Each point needs one value for each parameter."
        );
        var solver = new SweepSolver(network, [.. parameters], index => [.. points[index]], times, options);
        var results = new SweepPoint[points.Count];
        Parallel.For(
            0,
            results.Length,
            new() { MaxDegreeOfParallelism = Problem.Threads(options.Threads, null), CancellationToken = cancellation },
            index => results[index] = solver.Solve(index, cancellation)
        );
        return results;
    }
}
