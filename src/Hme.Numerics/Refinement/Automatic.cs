using Hme.Numerics.Partitioning;
using Hme.Numerics.Simulation;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>Reaches a tolerance with no partition given, by trying strategies from the cheapest to the dearest.</summary>
internal static class Automatic
{
    /// <summary>Simulation is not begun unasked if it would take longer than this many seconds.</summary>
    private const double LongestSimulation = 3600;

    /// <summary>Refinement may take this share of what simulation would, and these seconds more for an answer without noise.</summary>
    private const double RefinementShare = 0.6;

    private const double NoiseFreeSeconds = 0.3;

    /// <summary>An answer with a bound and without noise is worth this many times the work of a sample.</summary>
    private const double BoundOverSample = 1.7;

    /// <summary>The direct solver must step through the first periods, and no other method can skip the rest.</summary>
    private const double PeriodsWorth = 5;

    /// <summary>A network whose events draw gets these seconds more than its simulation would take.</summary>
    private const double DrawSeconds = 2;

    /// <summary>An exact equation that cannot fit is grown for so long, so that the refusal can name its widest species.</summary>
    private const double SecondsToNameWidest = 0.005;

    /// <summary>Each returns null where it does not apply or gives up.</summary>
    private static readonly Func<SolveContext, Solution?>[] Strategies =
    [
        SampleWhereRequired,
        SmallNetwork.TrySolve,
        FirstOrderNetwork.TrySolve,
        SeparateParts.TrySolve,
        SolveExactlyAsAsked,
        FallingCounts.TrySolve,
        RisingCounts.TrySolve,
        GradedFarTimes.TrySolve,
        SolveFarTimesExactly,
        SolveDrawsExactly,
        RelaxedNetwork.TrySolve,
        LargeCounts.TrySolveFirst,
        Refine,
        LargeCounts.TrySolveLast,
        SolveGradedRatherThanSample,
        SolveExactlyRatherThanSample,
        SampleWhereAffordable,
        SolveExactlyWithWhatIsLeft,
    ];

    /// <summary>Solves by the partition that the options fix, or else by the strategies.</summary>
    /// <exception cref="SolveException">There is no answer at all.</exception>
    public static Solution Solve(SolveContext context) => TrySolve(context) ?? throw NoAnswer(context);

    public static Solution? TrySolve(SolveContext context)
    {
        if (context.Options.Slow is not null)
            return FixedPartition.Solve(context);
        foreach (var strategy in Strategies)
        {
            if (context.Accept(Try(strategy, context)) is { } solution)
                return solution;
            if (context.Deadline.IsCancellationRequested || context.IsBeyondReach)
                break;
        }
        context.Cancellation.ThrowIfCancellationRequested();
        return context.Fallback;
    }

    public static SolveException NotRepeated() =>
        new(
            "The solve could not be repeated with a slightly changed parameter, so it has no derivatives. Raise --time-limit or --max-states."
        );

    /// <summary>A strategy that cannot go on does not cost the user an answer that was found before.</summary>
    private static Solution? Try(Func<SolveContext, Solution?> strategy, SolveContext context)
    {
        try
        {
            return strategy(context);
        }
        catch (SolveException) when (context.Fallback is not null)
        {
            return null;
        }
    }

    private static Solution? SampleWhereRequired(SolveContext context) =>
        context.Options.Method == SolveMethod.Simulation
        || EventParameters.Obstacle(context.Problem.Network) is not null
            ? Sample(context)
            : null;

    private static Solution? SolveExactlyAsAsked(SolveContext context)
    {
        if (context.Options.Method != SolveMethod.Exact || context.IsSplit)
            return null;
        if (!ExactEquation.Applies(context.Problem.Network))
            return SolveAllSlow(context);
        bool mayFit = !(context.MeanField.LeastStates > ExactEquation.MaxStates(context));
        var solution = mayFit
            ? context.Exact.TrySolve(double.PositiveInfinity)
            : context.Exact.TrySolveDirectly(SecondsToNameWidest);
        return solution ?? throw NoAnswer(context);
    }

    /// <summary>The hybrid engine follows triggers that read both time and counts, which the direct solver does not.</summary>
    private static Solution SolveAllSlow(SolveContext context)
    {
        var solution = FixedPartition.Solve(context.For(context.Problem, context.Options with { Slow = ["all"] }));
        double error = solution.LostProbability + context.NewPlan([]).Accuracy;
        return solution.With(
            solution.Account with
            {
                Status = error <= context.Options.Tolerance ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet,
                Explanation = Explanations.Exact,
                ErrorEstimate = error,
                Evidence = Evidence.ExactEquation,
            }
        );
    }

    /// <summary>Paths and the hybrid method take work in proportion to the time, and the direct solver does not.</summary>
    private static Solution? SolveFarTimesExactly(SolveContext context)
    {
        if (context.IsSplit || !context.Exact.MayFinish || !(context.Exact.IsPeriodic || context.MeanField.IsFar))
            return null;
        double worth = ExactCosts.WorthTrying(context.MeanField.LikelyStates);
        double seconds = Math.Min(context.Budget, context.Exact.IsPeriodic ? PeriodsWorth * worth : worth);
        if (seconds > 0 && context.MeanField.SettlesEarly)
            context.Exact.AllowLimitForFarTimes();
        return context.Exact.TrySolve(seconds, rationsDerivatives: true);
    }

    /// <summary>The moment equations cannot follow a draw, so the direct solver is the only way to an answer without noise.</summary>
    private static Solution? SolveDrawsExactly(SolveContext context) =>
        context.Network.Draws && !context.IsSplit
            ? context.Exact.TrySolve(
                MaySample(context) ? Math.Min(context.Budget, SamplingSeconds(context) + DrawSeconds) : context.Budget
            )
            : null;

    private static Solution? Refine(SolveContext context)
    {
        if (context.Problem.AsksForLimit || context.IsSplit || context.Network.Draws)
            return null;
        double seconds = MaySample(context)
            ? Math.Min(context.Budget, (RefinementShare * SamplingSeconds(context)) + NoiseFreeSeconds)
            : context.Budget;
        return new Search(context, seconds * Costs.PerSecond).Run();
    }

    private static Solution? SolveGradedRatherThanSample(SolveContext context) =>
        context.Graded.TrySolve(
            Math.Min(
                0.25 * context.Budget,
                MaySample(context) ? RefinementShare * SamplingSeconds(context) : double.MaxValue
            )
        );

    private static Solution? SolveExactlyRatherThanSample(SolveContext context)
    {
        if (context.IsSplit || !context.Exact.MayFinish || !MaySample(context))
            return null;
        double seconds = Math.Min(context.Budget, BoundOverSample * SamplingSeconds(context));
        return context.Exact.Choose() + context.Exact.Seconds <= seconds ? context.Exact.TrySolve(seconds) : null;
    }

    private static Solution? SampleWhereAffordable(SolveContext context)
    {
        if (!MaySample(context) || context.LeavesSamplingToCaller)
            return null;
        context.Spend(SamplingSeconds(context));
        return Sample(context);
    }

    private static Solution? SolveExactlyWithWhatIsLeft(SolveContext context) =>
        !context.IsSplit
        && context.Exact.MayFinish
        && !MaySample(context)
        && context.MeanField.LikelyStates < ExactEquation.MaxStates(context)
            ? context.Exact.TrySolve(0.25 * context.Budget)
            : null;

    private static bool MaySample(SolveContext context) =>
        context.Options.Method == SolveMethod.Auto
        && !context.Problem.AsksForLimit
        && SamplingSeconds(context) < Math.Max(context.Budget, context.IsRationed ? 0 : LongestSimulation);

    private static double SamplingSeconds(SolveContext context) =>
        Costs.Simulation(context.Problem, context.Pilot, Ensemble.RunsFor(context.Options.Tolerance)) / Costs.PerSecond;

    private static Solution Sample(SolveContext context)
    {
        var options = context.Options;
        long runs = Ensemble.RunsFor(options.Tolerance);
        string? obstacle = EventParameters.Obstacle(context.Problem.Network);
        return new Ensemble(
            new(context.Problem, new()),
            runs,
            Model.Problem.Threads(options.Threads, null),
            context.Progress,
            context.Deadline,
            context.Cancellation
        ).Run(Explanations.Sampled(runs, options.Method == SolveMethod.Simulation, obstacle));
    }

    private static SolveException NoAnswer(SolveContext context)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        if (context.Deadline.IsCancellationRequested)
            return new("No answer was found. The time limit passed first: raise --time-limit.");
        if (context.Options.Method != SolveMethod.Exact && !context.Problem.AsksForLimit)
            return new(
                $"No answer was found. {context.Failure ?? "Every partition is too large: use --method simulation, or raise --max-states."}"
            );
        var exact = context.Exact.Direct;
        double states = Math.Max(exact.States, context.MeanField.LikelyStates);
        string size =
            exact.Limit == BudgetKind.Precision ? "The exact equation's rates differ by more than its numbers can hold"
            : double.IsFinite(states)
                ? Invariant(
                    $"The exact equation would need at least {states:G2} states, and {ExactEquation.MaxStates(context)} fit"
                )
            : Invariant($"The exact equation would need more than {exact.States} states");
        return new(
            context.Problem.AsksForLimit
                ? $"The limit was not found. {size}; '{exact.Widest}' has the widest range, and may grow without bound. Give finite times, or fewer --species."
                : $"{size}; '{exact.Widest}' has the widest range. Leave out --method exact, ask for fewer --species, or raise --max-states."
        );
    }
}
