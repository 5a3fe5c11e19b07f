namespace Hme.Numerics.Integration;

/// <summary>Tells when a solve will not end, or not within its budget.</summary>
internal sealed class StallDetector(CompiledPlan compiled)
{
    /// <summary>A solve that needs this many rounds to gain <see cref="StallShare"/> of its time will not end. Many rejections make it a hundred times that share.</summary>
    private const int StallRounds = 20_000;

    private const double StallShare = 1e-4;

    /// <summary>A closure has broken down if this many rounds gain a twentieth of what they used to, and the budget cannot pay for that pace.</summary>
    private const int CollapseRounds = 200;

    private const double Collapse = 20;

    /// <summary>A first transient may take this many operations without saying anything of the pace.</summary>
    private const double FairWork = 3e9;

    /// <summary>Only refinement sets a budget, and it has other labels to turn to. A partition that the user named gets more patience.</summary>
    private readonly bool isImpatient = compiled.Layout.NeedsClosure && double.IsFinite(compiled.Plan.MaxWork);

    private double End => compiled.Plan.Times[^1];

    /// <param name="next">The step about to be tried.</param>
    /// <param name="totals">The solve so far.</param>
    /// <param name="lastCheck">The time at the last check, which this one moves on.</param>
    public bool HasStalled(Round next, SolveTotals totals, ref double lastCheck)
    {
        if (!(next.Step > (4e-15 * next.Time) + 1e-200))
            return true;
        int rounds = isImpatient ? CollapseRounds : StallRounds;
        if (next.Number % rounds != 0)
            return false;
        double before = lastCheck,
            gain = (lastCheck = next.Time) - before;
        if (!isImpatient)
            return gain < (totals.Rejected > totals.Steps / 4 ? 100 : 1) * StallShare * Math.Min(End, 1e3 * next.Time);

        // Steps are short after a switch for good reason.
        double work = rounds * totals.States * ExplicitStepper.Stages * compiled.DerivativeCost;
        return next.SegmentStart < before
            && Collapse * gain / rounds < next.Time / next.Number
            && work * (End - next.Time) > 2 * gain * compiled.Plan.MaxWork;
    }

    /// <summary>A solve also ends early once it has had a fair share of its budget and is nowhere near the pace that the budget needs.</summary>
    public bool IsOverBudget(double time, SolveTotals totals)
    {
        double work = totals.StateDerivatives * compiled.DerivativeCost,
            share = work / compiled.Plan.MaxWork;
        return share > 1 || (work > FairWork && share > 0.05 && time / End < share / 20);
    }
}
