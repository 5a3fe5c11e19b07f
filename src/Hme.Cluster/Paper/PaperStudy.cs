using Hme.Cluster.Results;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Reconstruction;

namespace Hme.Cluster.Paper;

/// <summary>The example solved three ways from one start: by Algorithm 1, by the CME, and by the HME with the defaults of <c>hme solve</c>.</summary>
internal sealed record PaperStudy(
    PaperExample Example,
    PaperMethod Method,
    Comparison[] Comparisons,
    SolveTotals Totals,
    WindowSample[] Window
)
{
    public static PaperStudy Run(
        PaperExample example,
        PaperMethod method,
        double[] times,
        IEngine engine,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellation
    )
    {
        var compiled = new CompiledPlan(method.Plan(example, times));
        var end = engine.Run(
            compiled,
            (time, states) => progress?.Report(new("Algorithm 1", times[^1] > 0 ? time / times[^1] : 1, states)),
            cancellation
        );
        if (end.Stop != StopReason.Finished)
        {
            throw new SolveException(
                $"Algorithm 1 stopped at time {NumberText.Rounded(end.Round.Time, 6)}. "
                    + (
                        end.Stop == StopReason.Diverged
                            ? "Its moments diverged; try a shorter --step or another --order."
                            : end.Message
                    )
            );
        }
        var fits = Array.ConvertAll(SnapshotAssembly.Snapshots(compiled, end), solved => new PaperReconstruction(
            example,
            method,
            solved
        ));

        var network = example.SpeciesNetwork();
        var options = new SolveOptions
        {
            Start = example.Start(network),
            Species = [PaperExample.Slow],
            Joint = (PaperExample.Slow, PaperExample.Fast),
        };
        var exact = Solver.Solve(network, times, options with { Slow = ["all"] }, progress, cancellation);
        var defaults = Solver.Solve(
            network,
            times,
            options with
            {
                Slow = [PaperExample.Slow],
            },
            progress,
            cancellation
        );
        return new(
            example,
            method,
            [.. fits.Select((fit, i) => new Comparison(fit, exact.Snapshots[i], defaults.Snapshots[i]))],
            end.Totals,
            end.History
        );
    }

    /// <summary>The solve by Algorithm 1, in the form that the result files take.</summary>
    public Solution Solution()
    {
        string explanation =
            $"Algorithm 1 with one slow state in each block: order {Method.Order}, {Method.FastModel.ToString().ToLowerInvariant()}, "
            + $"{Method.Closure.ToString().ToLowerInvariant()} closure, Euler steps of {NumberText.Exact(Method.Step)}; a new state starts "
            + (Method.PrintedStart ? "as the paper prints it." : "empty.");
        return new(
            [.. Comparisons.Select(c => c.Fit.Snapshot)],
            new(SolutionStatus.Unchecked, SolutionMethod.Hybrid, explanation)
            {
                Slow = [PaperExample.Slow],
                Order = Method.Order,
                SlowStates = Totals.PeakStates,
                Steps = Totals.Steps,
                LostProbability = Totals.Lost,
                Window = Window,
                Warnings = [.. Warnings()],
            }
        );
    }

    /// <summary>The table of total variation distances from the CME, with its header.</summary>
    public List<string[]> Distances() =>
        [
            ["time", "settings", "TV of p(d)", "TV of p(d,c)", "total probability"],
            .. Comparisons.SelectMany(c =>
                new[]
                {
                    Row(c, "Algorithm 1", c.Fit.Snapshot, c.Fit.Total),
                    Row(c, "hme's defaults", c.Defaults, c.Defaults.Marginals[0].Above(-1)),
                }
            ),
        ];

    public JsonObject Summary() =>
        new JsonObject()
            .Add("createdProbability", Totals.Created)
            .Add(
                "distances",
                Array.ConvertAll(Comparisons, c =>
                    new JsonObject()
                        .Add("time", c.Exact.Time)
                        .Add("lastSlowState", c.Fit.Region.LastD)
                        .Add("totalProbability", c.Fit.Total)
                        .Add("slow", c.SlowDistance(c.Fit.Snapshot))
                        .Add("joint", c.JointDistance(c.Fit.Snapshot))
                        .Add("slowWithDefaults", c.SlowDistance(c.Defaults))
                        .Add("jointWithDefaults", c.JointDistance(c.Defaults))
                )
            );

    private static string[] Row(Comparison c, string settings, Snapshot hme, double total) =>
        [
            NumberText.Exact(hme.Time),
            settings,
            NumberText.Rounded(c.SlowDistance(hme), 3),
            NumberText.Rounded(c.JointDistance(hme), 3),
            NumberText.Rounded(total, 7),
        ];

    private IEnumerable<string> Warnings()
    {
        const double Notable = 1e-4;
        if (Method.PrintedStart)
            yield return $"The printed rule for a new state created probability {NumberText.Rounded(Totals.Created, 4)}.";
        if (Totals.Lost > Notable)
            yield return $"Probability {NumberText.Rounded(Totals.Lost, 2)} left the window. Raise --limit, or lower --threshold.";
        if (Math.Abs(Comparisons[^1].Fit.Total + Totals.Lost - Totals.Created - 1) > Notable)
            yield return "Euler's method made some p(d) negative, and they are left out. Take a shorter --step.";
        if (Comparisons.Max(c => c.Fit.FallenBack) is > Notable and var fallen)
            yield return $"Slow states with probability up to {NumberText.Rounded(fallen, 2)} have moments that no distribution on Ω* has; they were fitted at a lower order.";
        if (Comparisons.Max(c => c.Fit.Unplaced) is > 0 and var unplaced)
            yield return $"Slow states with probability up to {NumberText.Rounded(unplaced, 2)} have no state in Ω*, and are left out of the distributions.";
    }
}
