using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Simulation;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>Reaches a tolerance with no partition given: pilot, refinement, and simulation where that is allowed and cheaper.</summary>
internal static class Automatic
{
    /// <summary>The work that refinement may spend when the user sets no time limit.</summary>
    private const double DefaultBudget = 240 * Costs.PerSecond;

    /// <summary>Simulation is not begun unasked if it would take longer than this.</summary>
    private const double LongestSimulation = 3600 * Costs.PerSecond;

    /// <summary>An answer without sampling noise is worth this much more work.</summary>
    private const double Preference = 0.3 * Costs.PerSecond;

    /// <summary>Where conservation laws allow no more states than this, the exact equation is tried before any pilot.</summary>
    private const double SmallSpace = 5_000;

    public static Solution Solve(Session session)
    {
        var (problem, options) = (session.Problem, session.Options);
        if (options.Method == SolveMethod.Simulation)
            return Simulate(session, "as asked", []);
        if (EventParameters.Obstacle(problem.Network) is { } obstacle)
            return Simulate(session, $"since {obstacle}, which the master equation cannot follow", []);

        var search = new Search(session);
        if (
            !options.ForbidsExact
            && Bounds.Widths(session.NewPlan([])) is var widths
            && Bounds.States(session.NewPlan(problem.SlowNames(["all"])), widths) <= SmallSpace
        )
            search.TryExact(widths, 0.1 * Costs.PerSecond);
        if (search.IsDone)
            return Verdict.Of(session, search);

        var profile = Pilot.Run(session, thorough: true);
        double sampling = Costs.Simulation(problem, profile, Ensemble.RunsFor(options.Tolerance));
        double budget =
            options.WorkLimit > 0 ? options.WorkLimit
            : options.TimeLimit is { } limit ? Math.Max(DefaultBudget, 10 * limit.TotalSeconds * Costs.PerSecond)
            : DefaultBudget;
        bool maySample = options.Method == SolveMethod.Auto && sampling < Math.Max(budget, LongestSimulation);
        search.Run(profile, maySample ? Math.Min(budget, (0.6 * sampling) + Preference) : budget);
        bool timeIsUp = session.Deadline.IsCancellationRequested;
        return search.IsDone || !maySample || timeIsUp
            ? Verdict.Of(session, search)
            : Simulate(session, "since that was predicted to be cheaper than refining the hybrid method", search.Log);
    }

    private static Solution Simulate(Session session, string reason, List<string> attempts)
    {
        long runs = Ensemble.RunsFor(session.Options.Tolerance);
        string explanation = Invariant(
            $"{runs} paths were simulated, {reason}. Their sampling error is under {Ensemble.Noise / Math.Sqrt(runs):G2} in 99 of 100 such samples."
        );
        var solution = new Ensemble(
            new(session.Problem, new()),
            runs,
            Problem.Threads(session.Options.Threads, null),
            session.Progress,
            session.Deadline,
            session.Cancellation
        ).Run(explanation);
        return new([.. solution.Snapshots], solution.Account with { Attempts = [.. attempts] });
    }
}
