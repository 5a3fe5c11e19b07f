using System.Collections.Concurrent;
using Hme.Numerics.Refinement;

namespace Hme.Numerics.Questions;

/// <summary>
/// Solves the points of a sweep, in any order and on any threads, each always to the same bits. The model is read and
/// compiled once. A point first tries the labels that served a fixed earlier neighbour.
/// </summary>
internal sealed class SweepSolver
{
    public const int MaxPoints = 1_000_000;

    /// <summary>Points share a neighbour in runs of this length, so that a worker seldom has to solve one a second time.</summary>
    private const int Run = 32;

    private readonly ReactionNetwork network;
    private readonly string[] parameters;
    private readonly Func<int, double[]> valuesOf;
    private readonly IReadOnlyList<double> times;
    private readonly SolveOptions options;
    private readonly ConcurrentDictionary<int, List<Label>> neighbours = new();

    /// <exception cref="ModelException">A name, a time or an option cannot be used at any point.</exception>
    public SweepSolver(
        ReactionNetwork network,
        string[] parameters,
        Func<int, double[]> valuesOf,
        IReadOnlyList<double> times,
        SolveOptions options
    )
    {
        this.network = network.WithFree(parameters);
        this.parameters = parameters;
        this.valuesOf = valuesOf;
        this.times = times;
        this.options = options with { Threads = 1 };
        Solver.Validate(this.network, times, options);
        PreEquilibration.Resolve(this.network, options);
    }

    public SweepPoint Solve(int index, CancellationToken cancellation)
    {
        var hints = new LabelHints(
            index < Run || index % Run == 0 ? null : () => Neighbour(((index / Run) - 1) * Run, cancellation)
        );
        var point = Solve(index, hints, cancellation);
        if (index % Run == 0)
            neighbours.TryAdd(index, hints.Chosen);
        return point;
    }

    /// <summary>Only a finished solve is kept: one caller's cancellation must not reach the next.</summary>
    private List<Label> Neighbour(int index, CancellationToken cancellation) => neighbours.GetOrAdd(index, _ =>
        {
            var hints = new LabelHints(null);
            Solve(index, hints, cancellation);
            return hints.Chosen;
        });

    private SweepPoint Solve(int index, LabelHints hints, CancellationToken cancellation)
    {
        double[] values = valuesOf(index);
        try
        {
            var own = network.WithValues(parameters.Zip(values).ToDictionary());
            return new(
                values,
                Solver.Solve(own, times, options, new Engine.ThreadEngine(1), null, hints, cancellation),
                null
            );
        }
        catch (Exception failure) when (failure is ModelException or SolveException)
        {
            return new(values, null, failure.Message);
        }
    }
}
