using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>Predicts work in operations of the kernel. Choices rest on counted work, never on a clock, so that a run can be repeated.</summary>
internal static class Costs
{
    /// <summary>About what one core does in a second.</summary>
    public const double PerSecond = 3e10;

    /// <summary>Whole tiles hold this many times the states that carry probability.</summary>
    private const double TilePadding = 2.7;

    /// <summary>At an average time a window has about this share of its peak size.</summary>
    private const double UsualShare = 0.7;

    /// <summary>While its observers rest, a label has about this share of its states.</summary>
    private const double UnobservedShare = 0.2;

    /// <summary>What a law that reads the time adds to each jump of a path.</summary>
    private const double Thinned = 80;

    private const double Fit = 4e-6 * PerSecond;

    /// <summary>About so many of the likeliest states cost <see cref="PlannerRules.FineFit"/>.</summary>
    private const double FinelyFitted = 200;

    public static double Simulation(Problem problem, PilotStatistics profile, long runs) =>
        runs
        * (
            (profile.JumpsPerPath * (45 + problem.Network.Reactions.Sum(r => r.Law.ReadsTime ? Thinned : 8)))
            + (1500.0 * problem.Times.Length * (2 + problem.Reported.Length))
        );

    /// <summary>What a finished or abandoned attempt took.</summary>
    public static double Spent(Attempt attempt, PlannerRules rules) =>
        rules.Setup
        + (Padding(attempt.Compiled, rules) * attempt.Work)
        + (attempt.State.Outputs.Length * Fits(attempt.Compiled, attempt.State.Totals.PeakStates, rules));

    /// <summary>How many times the work that the kernel counts a plan truly takes. A lone state fills a whole vector.</summary>
    public static double Padding(CompiledPlan compiled, PlannerRules rules) =>
        compiled.Partition.Axes == 0 ? rules.LoneState : 1;

    /// <summary>The window's peak size. Its corners are empty, the more so the more wide axes it has.</summary>
    public static double States(Candidate candidate, CompiledPlan compiled)
    {
        double states = 1;
        for (int axis = 0, wide = 0; axis < compiled.Partition.Axes; axis++)
        {
            string name = compiled.Partition.Names[compiled.Partition.Leader(axis)];
            var (_, width, share) = candidate.Axes.Find(a => a.Name == name) ?? new(name, 8, 1);
            states *= (1 + (share * (width - 1))) * (width > 8 && wide++ > 0 ? 0.7 : 1);
        }
        return Math.Max(Math.Min(states, TilePadding * candidate.Visited.States), compiled.StatesPerTile);
    }

    public static double Solve(Candidate candidate, CompiledPlan compiled, PilotStatistics profile, PlannerRules rules)
    {
        double end = compiled.Plan.Times[^1],
            slow = 0,
            drift = 0,
            fast = 0,
            states = States(candidate, compiled);
        int[][] changes = Array.ConvertAll(compiled.Partition.Moves, move => move.Label);
        foreach (var sampled in profile.States)
        {
            if (sampled.Weight > 0.01 / profile.States.Count)
                (slow, drift) = (
                    Math.Max(slow, JumpRate(compiled, sampled)),
                    Math.Max(drift, Drift(changes, sampled.Rates))
                );
        }
        for (int i = 0; i < profile.SpeciesCount; i++)
            fast = compiled.Partition.Counts[i].IsFast
                ? Math.Max(fast, compiled.Layout.Order * profile.Decay(i))
                : fast;
        slow = 2.5 * (slow + candidate.ObserverRate) * end;
        double total = slow + (fast * end),
            steps = (8 / Math.Cbrt(compiled.Plan.Accuracy)) + compiled.Plan.Times.Length;

        // Drift along the label gives complex eigenvalues, which hold Chebyshev steps short.
        double chebyshevSteps = Math.Max(steps, drift * end / 3);
        double derivatives = Math.Min(
            (3 * steps) + total,
            (3 * chebyshevSteps) + (1.6 * Math.Sqrt(chebyshevSteps * total))
        );
        if (compiled.Layout.Order > 0 && compiled.Layout.Moments.Length <= ImplicitSolver.MaxMoments)
            derivatives = Math.Min(
                derivatives,
                3 * StepController.StageCost(compiled, Scheme.Imex) * (steps + (slow / ImexStepper.Stability))
            );
        double followed =
            states
            * Math.Min(UsualShare, candidate.Visited.Share)
            * Math.Min(1, UnobservedShare + candidate.ObservedShare);
        return rules.Setup
            + (Padding(compiled, rules) * followed * derivatives * compiled.DerivativeCost)
            + (compiled.Plan.Times.Length * Fits(compiled, states, rules));
    }

    /// <summary>The mean speed along some axes, less what mere fluctuation about a fast equilibrium explains.</summary>
    /// <param name="changes">Each reaction's change along each axis.</param>
    /// <param name="rates">The reactions' rates.</param>
    public static double Drift(int[][] changes, double[] rates)
    {
        double speed = 0;
        for (int axis = 0; rates.Length > 0 && axis < changes[0].Length; axis++)
        {
            double net = 0;
            double gross = 0;
            for (int j = 0; j < rates.Length; j++)
            {
                net += rates[j] * changes[j][axis];
                gross += rates[j] * Math.Abs(changes[j][axis]);
            }
            speed += gross == 0 ? 0 : Math.Abs(net) * Math.Min(1, 3 * Math.Abs(net) / gross);
        }
        return speed;
    }

    private static double JumpRate(CompiledPlan compiled, PilotState sampled)
    {
        double rate = 0;
        for (int j = 0; j < sampled.Rates.Length; j++)
            rate += compiled.Layout.ChannelOf[j] >= 0 ? sampled.Rates[j] : 0;
        return rate;
    }

    private static double Fits(CompiledPlan compiled, double states, PlannerRules rules) =>
        compiled.Layout.Order == 0
            ? 200 * states * compiled.Plan.Reported.Length
            : (0.3 * Fit * states * (compiled.Partition.FastCount + (compiled.Plan.Joint.Length * 200)))
                + (rules.FineFit * Math.Min(states, FinelyFitted) * compiled.Partition.FastCount);
}
