using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>Predicts work in the conductor's units. Choices rest on counted work, never on a clock, so that a run can be repeated.</summary>
internal static class Costs
{
    /// <summary>About what one core does in a second.</summary>
    public const double PerSecond = 3e10;

    /// <summary>Compiling a plan and starting it.</summary>
    private const double Setup = 0.012 * PerSecond;

    private const double Fit = 4e-6 * PerSecond;

    public static double Simulation(Problem problem, Profile profile, long runs) =>
        runs
        * (
            (profile.JumpsPerPath * (45 + (8 * problem.Network.Reactions.Length)))
            + (1500.0 * problem.Times.Length * (2 + problem.Reported.Length))
        );

    /// <summary>What a finished or abandoned attempt took.</summary>
    public static double Spent(Attempt attempt) =>
        Setup + attempt.Work + (attempt.State.Outputs.Length * Fits(attempt.Job, attempt.State.Totals.PeakStates));

    /// <summary>The window's peak size. Its corners are empty, the more so the more wide axes it has.</summary>
    public static double States(Candidate candidate, Job job)
    {
        double states = 1;
        for (int axis = 0, wide = 0; axis < job.Partition.Axes; axis++)
        {
            string name = job.Partition.Names[job.Partition.Leader(axis)];
            var (_, width, share) = candidate.Axes.Find(a => a.Name == name) ?? new(name, 8, 1);
            states *= (1 + (share * (width - 1))) * (width > 8 && wide++ > 0 ? 0.7 : 1);
        }
        return Math.Max(states, job.StatesPerTile);
    }

    public static double Solve(Candidate candidate, Job job, Profile profile)
    {
        double end = job.Plan.Times[^1],
            slow = 0,
            drift = 0,
            fast = 0,
            states = States(candidate, job);
        foreach (var glimpse in profile.Glimpses)
        {
            if (glimpse.Weight > 0.01 / profile.Glimpses.Count)
                (slow, drift) = (Math.Max(slow, JumpRate(job, glimpse)), Math.Max(drift, Drift(job, glimpse)));
        }
        for (int i = 0; i < profile.SpeciesCount; i++)
            fast = job.Partition.Counts[i].IsFast ? Math.Max(fast, job.Layout.Order * profile.Decay(i)) : fast;
        slow = 2.5 * (slow + candidate.ObserverRate) * end;
        double total = slow + (fast * end),
            steps = (8 / Math.Cbrt(job.Plan.Accuracy)) + job.Plan.Times.Length;

        // Drift along the label gives complex eigenvalues, which hold Chebyshev steps short.
        double chebyshevSteps = Math.Max(steps, drift * end / 3);
        double derivatives = Math.Min(
            (3 * steps) + total,
            (3 * chebyshevSteps) + (1.6 * Math.Sqrt(chebyshevSteps * total))
        );
        if (job.Layout.Order > 0 && job.Layout.Moments.Length <= ImplicitSolver.MaxMoments)
            derivatives = Math.Min(
                derivatives,
                3 * StepController.StageCost(job, Scheme.Imex) * (steps + (slow / ImexStepper.Stability))
            );
        return Setup + (0.7 * states * derivatives * job.DerivativeCost) + (job.Plan.Times.Length * Fits(job, states));
    }

    private static double JumpRate(Job job, Glimpse glimpse)
    {
        double rate = 0;
        for (int j = 0; j < glimpse.Rates.Length; j++)
            rate += job.Layout.ChannelOf[j] >= 0 ? glimpse.Rates[j] : 0;
        return rate;
    }

    /// <summary>The label's mean speed, less what mere fluctuation about a fast equilibrium explains.</summary>
    private static double Drift(Job job, Glimpse glimpse)
    {
        double speed = 0;
        for (int axis = 0; axis < job.Partition.Axes; axis++)
        {
            double net = 0,
                gross = 0;
            for (int j = 0; j < glimpse.Rates.Length; j++)
                (net, gross) = (
                    net + (glimpse.Rates[j] * job.Partition.Moves[j].Label[axis]),
                    gross + (glimpse.Rates[j] * Math.Abs(job.Partition.Moves[j].Label[axis]))
                );
            speed += gross == 0 ? 0 : Math.Abs(net) * Math.Min(1, 3 * Math.Abs(net) / gross);
        }
        return speed;
    }

    private static double Fits(Job job, double states) =>
        states
        * (
            job.Layout.Order == 0
                ? 200 * job.Plan.Reported.Length
                : 0.3 * Fit * (job.Partition.FastCount + (job.Plan.Joint.Length * 200))
        );
}
