using Hme.Numerics.MeanField;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Solves a network whose counts fall from many to few. The system-size expansion goes until a count is down to some
/// level, and the other strategies go on from its Gaussian. The level rises until that no longer changes the answer.
/// </summary>
internal static class FallingCounts
{
    private const double FirstLevel = 100;

    /// <summary>The Gaussian's error falls at least as the root of the level, so this factor halves it.</summary>
    private const double LevelFactor = 4;

    /// <summary>An error that halves is as large as its change. This leaves a margin.</summary>
    private const double ErrorPerChange = 1.5;

    /// <summary>A count that starts below this many times the level is as cheap to follow all the way.</summary>
    private const double LeastFall = 20;

    /// <summary>A count whose estimated error at the switch is larger than this is too far from a Gaussian.</summary>
    private const double WorstSwitch = 0.05;

    /// <summary>The share of the tolerance that is left for the solve after the switch.</summary>
    private const double SolveShare = 0.5;

    private const int MaxStartStates = 200_000;

    public static Solution? TrySolve(SolveContext context)
    {
        if (!LargeCounts.MayAnswer(context) || !context.MeanField.IsAutonomous)
            return null;
        if (SwitchTime(context, LevelFactor * FirstLevel) is null || !HasOneCourse(context))
            return null;
        Solution? lower = null;
        for (double level = FirstLevel; SwitchTime(context, level) is { } time; level *= LevelFactor)
        {
            context.Log.Add(Invariant($"system-size expansion until time {time:G4}, when a count is down to {level}"));
            if (MeanFieldSurvey.WithinBudget(() => Solve(context, time)!) is not { } solution)
                return null;
            double change = lower is null ? 1 : solution.Gap(lower);
            var account = solution.Account.WithMoreError(ErrorPerChange * change, context.Options.Tolerance);
            if (account.Status == SolutionStatus.Ok)
                return solution
                    .With(account)
                    .RepeatedBy(
                        (model, start) => Solve(context.Again(model, start), time) ?? throw Automatic.NotRepeated()
                    );
            lower = solution;
        }
        return null;
    }

    /// <summary>When the first count that started far above a level is down to it; null if none is before the end.</summary>
    private static double? SwitchTime(SolveContext context, double level)
    {
        var home = context.MeanField.Home;
        for (int step = 1; step < home?.Count; step++)
        {
            var (before, after) = (home[step - 1], home[step]);
            double share = double.PositiveInfinity;
            foreach (int i in context.Part.Species)
            {
                if (home[0].State[i] >= LeastFall * level && after.State[i] <= level)
                    share = Math.Min(share, (before.State[i] - level) / (before.State[i] - after.State[i]));
            }
            if (share <= 1)
                return double.Lerp(before.Time, after.Time, share) is var time && time < context.Problem.End
                    ? time
                    : null;
        }
        return null;
    }

    /// <summary>Whether chance cannot take the network elsewhere than the expansion says.</summary>
    private static bool HasOneCourse(SolveContext context)
    {
        var survey = context.MeanField;
        try
        {
            return survey.HasOneAttractor
                && Escape.GrowsFromFewCopies(survey.Equations(0), survey.Home!, context.Problem.End) < 0;
        }
        catch (OverBudgetException)
        {
            return false;
        }
    }

    /// <summary>The answer with the switch at one time. Its estimate leaves out the Gaussian's error.</summary>
    private static Solution? Solve(SolveContext context, double switchTime)
    {
        var problem = context.Problem;
        var expansion = new LargeCounts(context, problem.End);
        var snapshots = expansion.Snapshots(Array.FindAll(problem.Times, time => time <= switchTime), out double error);
        expansion.Noise.AdvanceTo(switchTime, graded: true);
        string[] names = Array.ConvertAll(context.Part.Species, context.NameOf);
        if (expansion.Describe(names, withCumulants: true).Error > WorstSwitch || expansion.LeavesItsDomain())
            return null;
        var (_, centre, shift, covariance) = expansion.Noise.State;
        double[] mean = [.. centre.Zip(shift, (a, b) => a + b)];
        if (LatticeGaussian.Of(context.Network, mean, covariance, MaxStartStates) is not { } start)
            return null;
        double[] late = problem.Times[snapshots.Length..];
        var rest = context.For(
            problem.With(times: Array.ConvertAll(late, time => time - switchTime), start: start),
            context.Options with
            {
                Tolerance = SolveShare * context.Options.Tolerance,
            }
        );
        rest.LeavesSamplingToCaller = true;
        if (Automatic.TrySolve(rest) is not { Status: SolutionStatus.Ok } after)
            return null;
        var shown = after.Snapshots.Select((snapshot, t) => new Snapshot(late[t], [.. snapshot.Marginals]));
        return new(
            [.. snapshots, .. shown],
            after.Account with
            {
                Method = SolutionMethod.Hybrid,
                Explanation = $"{Explanations.LargeUntil(switchTime)} {after.Explanation}",
                ErrorEstimate = Math.Max(error, after.ErrorEstimate ?? 0),
                Evidence = (after.Account.Evidence & ~Evidence.ExactEquation) | Evidence.SingleBasin,
                Window = [],
            }
        );
    }
}
