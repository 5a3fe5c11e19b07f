using Hme.Numerics.Model;
using Hme.Numerics.Simulation;

namespace Hme.Numerics;

/// <summary>Estimates the distribution of a network's molecule counts from sampled paths.</summary>
public static class Simulator
{
    /// <summary>Samples paths and tallies them at the given times. The error estimate is the sampling error that 99% of such samples stay under.</summary>
    /// <param name="network">The model.</param>
    /// <param name="times">The output times, from 0 on, in any order.</param>
    /// <param name="options">The number of paths, the seed, and what to report.</param>
    /// <param name="progress">Told how far the run has come, on the calling thread.</param>
    /// <param name="cancellation">Ends the run early.</param>
    /// <exception cref="ModelException">The model or an option cannot be used.</exception>
    /// <exception cref="SolveException">The paths could not be finished.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public static Solution Simulate(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        SimulateOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        var problem = new Problem(network, times, options.Species, options.Joint, options.Start);
        int threads = Problem.Threads(options.Threads, options.TimeLimit);
        bool diffuses = options.Method == SimulationMethod.JumpDiffusion;
        Problem.Require(!problem.AsksForLimit, "Paths cannot reach --time inf. Give a finite time, or use hme solve.");
        Problem.Require(options.Runs >= 1, "--runs must be at least 1.");
        Problem.Require(options.Threshold is > 0 and <= 1, "--threshold lies between 0 and 1.");
        Problem.Require(options.Step is null or (> 0 and < double.PositiveInfinity), "--step must be positive.");
        Problem.Require(
            diffuses || (options.Slow is null && options.Step is null),
            "--slow and --step go with --method jump-diffusion."
        );
        string explanation = !diffuses
            ? $"{options.Runs} paths were sampled exactly, by Gillespie's method."
            : $"{options.Runs} jump-diffusion paths were sampled, {(options.Slow is null ? "with a partition that follows each path" : "with the partition given")}. The estimate covers sampling, not diffusion.";
        using var deadline = Problem.Deadline(options.TimeLimit, cancellation);
        return new Ensemble(new(problem, options), options.Runs, threads, progress, deadline.Token, cancellation)
            .Run(explanation)
            .About(network);
    }
}
