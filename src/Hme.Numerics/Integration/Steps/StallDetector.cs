namespace Hme.Numerics.Integration;

/// <summary>Tells when a solve will not end, or not within its budget.</summary>
internal sealed class StallDetector(CompiledPlan compiled, StepHistory history)
{
    /// <summary>A step below this share of the time, some twenty roundings of it, no longer moves the clock.</summary>
    private const double ShortestRelativeStep = 4e-15;

    private const double ShortestStep = 1e-200;

    /// <summary>A solve that needs this many rounds to gain <see cref="StallShare"/> of its time will not end.</summary>
    private const int StallRounds = 20_000;

    private const double StallShare = 1e-4;

    /// <summary>A solve that rejects more than one step for this many accepted must gain <see cref="StrugglingFactor"/> times as much.</summary>
    private const int StepsPerRejection = 4;

    private const double StrugglingFactor = 100;

    /// <summary>Early in a long run, the gain is compared with this many times the time reached, and not with the end.</summary>
    private const double Horizon = 1e3;

    /// <summary>A closure has broken down if this many rounds are <see cref="CollapseSlowdown"/> times slower than the mean, and the budget cannot pay for that pace.</summary>
    private const int CollapseRounds = 200;

    private const double CollapseSlowdown = 20;

    /// <summary>How many budgets the rest of the run must need at the collapsed pace.</summary>
    private const double CollapseBudgets = 2;

    /// <summary>A first transient may take this many operations, and this share of the budget, without saying anything of the pace.</summary>
    private const double TransientWork = 3e9;

    private const double TransientShare = 0.05;

    /// <summary>After the transient, a solve ends if its pace would need this many budgets.</summary>
    private const double HopelessBudgets = 20;

    /// <summary>Only refinement sets a budget, and it has other partitions to turn to. One that the user named is given longer.</summary>
    private readonly bool stopsEarly = compiled.Layout.NeedsClosure && double.IsFinite(compiled.Plan.MaxWork);

    private double End => compiled.Plan.Times[^1];

    /// <param name="next">The step about to be tried.</param>
    /// <param name="totals">The solve so far.</param>
    public bool HasStalled(Round next, SolveTotals totals)
    {
        if (!(next.Step > (ShortestRelativeStep * next.Time) + ShortestStep))
            return true;
        int rounds = stopsEarly ? CollapseRounds : StallRounds;
        if (next.Number % rounds != 0)
            return false;
        double before = history.LastStallCheck;
        double gain = next.Time - before;
        history.LastStallCheck = next.Time;
        if (!stopsEarly)
        {
            double factor = totals.Rejected > totals.Steps / StepsPerRejection ? StrugglingFactor : 1;
            return gain < factor * StallShare * Math.Min(End, Horizon * next.Time);
        }

        // Steps are short after a switch for good reason.
        double work = rounds * totals.States * ExplicitStepper.Stages * compiled.DerivativeCost;
        return next.SegmentStart < before
            && CollapseSlowdown * gain / rounds < next.Time / next.Number
            && work * (End - next.Time) > CollapseBudgets * gain * compiled.Plan.MaxWork;
    }

    /// <summary>A solve also ends early once it has had a fair share of its budget and is nowhere near the pace that the budget needs.</summary>
    public bool IsOverBudget(double time, SolveTotals totals)
    {
        double work = totals.StateDerivatives * compiled.DerivativeCost;
        double share = work / compiled.Plan.MaxWork;
        return share > 1 || (work > TransientWork && share > TransientShare && time / End < share / HopelessBudgets);
    }
}
