using Hme.Numerics.Boxes;
using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>Tries the exact equation before there is a pilot, for as long as the cheapest other answer would take. Times are nominal seconds.</summary>
internal static class SmallNetwork
{
    /// <summary>What the direct solver gets before anything is known of the network.</summary>
    private const double TinySeconds = 5e-4;

    /// <summary>The same for the box solver. The rate equations take about as long.</summary>
    private const double TinyOnBox = 6e-5;

    /// <summary>With more axes, a few molecules fill so little of a box that the direct solver is faster.</summary>
    private const int MostAxesOfFullBox = 2;

    /// <summary>The rate equations of more species take too long to decide on a few milliseconds.</summary>
    private const int MostSpeciesSurveyed = 16;

    /// <summary>The direct solver then gets what a pilot would cost, up to this.</summary>
    private const double QuickSeconds = 0.02;

    /// <summary>It gets this much more if the set is likely to be small, which is enough to solve one to many digits.</summary>
    private const double SmallSetSeconds = 0.006;

    /// <summary>What moments alone cost with their checks, beside a pilot.</summary>
    private const double ByMomentsAlone = 0.002;

    /// <summary>The same for a label.</summary>
    private const double ByLabel = 0.012;

    /// <summary>What has been spent does not count against a box whose end is in sight, up to this many times its allowance.</summary>
    private const double MostOverrun = 3;

    /// <summary>With fewer copies of some species, moments alone are unlikely to do.</summary>
    private const double AmpleCopies = 12;

    /// <summary>Ten digits take about so many times the states that the rate equations expect.</summary>
    private const double StatesForDigits = 3;

    /// <summary>A box takes at least so many terms for the root of a path's jumps. Fitted by the benchmark's <c>planner</c> command.</summary>
    private const double TermsPerRootOfJumps = 12;

    public static Solution? TrySolve(SolveContext context)
    {
        var exact = context.Exact;

        // The points of a sweep are often small, and cannot spare the time to survey the rate equations.
        double first = context.Hints is null ? TinySeconds : SmallSetSeconds;
        bool isDirectFirst = !exact.Box.MayFinish || exact.Box.Axes > MostAxesOfFullBox;
        if (isDirectFirst && exact.TrySolveDirectly(first) is { } tiny)
            return tiny;
        if (exact.Box.MayFinish && OnBox(context) is var solution && (solution is not null || exact.Box.MayFinish))
            return solution;
        if (!isDirectFirst && exact.TrySolveDirectly(first) is { } small)
            return small;
        return Directly(context);
    }

    private static Solution? OnBox(SolveContext context)
    {
        var box = context.Exact.Box;
        if (box.TrySolve(context.Hints is null ? TinyOnBox : SmallSetSeconds) is { } tiny)
            return tiny;
        if (!box.MayFinish)
            return null;
        var survey = context.MeanField;
        if (StatesForDigits * survey.LikelyStates > DirectAccuracy.SmallSet)
            box.ForgoDigits();
        double pilot = Pilot.LeastSeconds(survey.JumpsPerPath);
        double seconds = double.MinNumber(QuickSeconds, pilot + (AreAllAmple(context) ? ByMomentsAlone : ByLabel));
        double terms = TermsPerRootOfJumps * Math.Sqrt(survey.JumpsPerPath);
        double least = BoxWork.Solve(survey.LikelyStates, context.Network.Reactions.Length, terms, 0);
        return least > seconds * WorkMeter.PerSecond ? null : box.TrySolve(MostOverrun * seconds, mostLeft: seconds);
    }

    private static bool AreAllAmple(SolveContext context) =>
        context.MeanField.Home is { } home
        && Array.TrueForAll(context.Part.Species, i => home.RangeUntil(i, context.Problem.End).High >= AmpleCopies);

    private static Solution? Directly(SolveContext context)
    {
        var exact = context.Exact;

        // Steps through many periods add far more error than a small set loses.
        if (exact.IsPeriodic && context.Network.Events.Length == 0)
            exact.ForgoDigits();
        var solution = exact.TrySolve(SecondsBeforePilot(context));
        if (solution is null && context.Problem.AsksForLimit)
            context.MeanField.RequireLimit();
        return solution;
    }

    private static double SecondsBeforePilot(SolveContext context)
    {
        if (context.Derivatives is not null || context.Network.Species.Length > MostSpeciesSurveyed)
            return QuickSeconds;
        var survey = context.MeanField;
        double forSmallSet = survey.LikelyStates < DirectAccuracy.SmallSet ? SmallSetSeconds : 0;
        return double.MinNumber(QuickSeconds, Pilot.LeastSeconds(survey.JumpsPerPath) + forSmallSet);
    }
}
