using Hme.Numerics.Model;
using Hme.Numerics.Reconstruction;

namespace Hme.Numerics.Refinement;

/// <summary>One distribution that must reach the tolerance, with its best answer so far.</summary>
/// <param name="names">One species, or the two counts of the joint.</param>
/// <param name="quantity">The species as a formula in the counts; for the joint, a formula that reads both.</param>
internal sealed class Target(string[] names, Expr quantity)
{
    /// <summary>Two orders alone say nothing of how fast they converge.</summary>
    private const double TwoOrderMargin = 2;

    /// <summary>Gaps that do not shrink count this many times.</summary>
    private const double MaxMargin = 3;

    /// <summary>The error falls no faster than a multiple of a power of the gap before. Fitted by the benchmark's <c>honesty</c> command.</summary>
    private const double FastestFall = 2.5;

    /// <summary>From the third gap on, the error falls more slowly.</summary>
    private const double FastestLateFall = 10;

    private const double FastestFallPower = 1.7;

    /// <summary>An answer that is farther than this many tolerances from converging is not examined for narrow peaks.</summary>
    private const double MostExcessForPeaks = 25;

    /// <summary>The share of the tolerance that a tracker may leave to narrow peaks.</summary>
    private const double PeaksShare = 0.8;

    private static readonly double[] TrackerSpacings = [4, 3, 2, 1.6, 1.3, 1, 0.7];

    public string[] Names { get; } = names;

    public bool IsJoint => Names.Length == 2;

    public int[] Parts { get; } = quantity.Variables();

    public Attempt? Best { get; private set; }

    /// <summary>The label of the best answer.</summary>
    public Label? Label { get; private set; }

    public double Estimate { get; private set; } = double.PositiveInfinity;

    /// <summary>The part of the last estimate that a higher order is unlikely to lower.</summary>
    public double Floor { get; private set; }

    /// <summary>Where narrow peaks keep the best answer from the tolerance, the spacing of a tracker that resolves them; else 0.</summary>
    public double TrackerSpacing { get; private set; }

    /// <summary>How many labels with an observer have been solved while it was unsettled.</summary>
    public int Misses { get; set; }

    /// <summary>The labels that finer ones are built on.</summary>
    public List<Label> BaseLabels { get; } = [];

    /// <summary>Estimates the error of the last of some solves of one label at rising orders, and keeps that answer if it is the best.</summary>
    public double Judge(Label label, List<Attempt> orders, SolveContext context)
    {
        var last = orders[^1];
        double tolerance = context.Options.Tolerance;
        double estimate = last.Lost + last.Compiled.Plan.Accuracy;
        bool isFitted = !last.IsExact && Array.Exists(Names, name => ReportedQuantity.Of(last.Compiled, name).IsFast);
        double peaks = 0;
        if (isFitted || (!last.IsExact && last.Compiled.Layout.NeedsClosure))
        {
            double convergence = Convergence(orders);
            Floor = Mismatch(last, context, orders.Count > 1);
            if (isFitted && !IsJoint && Math.Max(convergence, Floor) < Math.Min(1, MostExcessForPeaks * tolerance))
            {
                peaks = context.NarrowPeaks.Missed(label, last, quantity);
                Floor = Math.Max(Floor, peaks + context.NarrowPeaks.MissedComb(label, last, Names[0], quantity));
            }
            estimate += Math.Max(convergence, Floor);
        }
        if (estimate < Estimate || Best is null || (Estimate >= 1 && ReferenceEquals(Label, label)))
        {
            (Best, Label, Estimate) = (last, label, estimate);
            bool Resolves(double spacing) =>
                context.NarrowPeaks.Missed(label with { Tracked = Parts[0], TrackerSpacing = spacing }, last, quantity)
                < PeaksShare * tolerance;
            TrackerSpacing =
                estimate > tolerance && peaks > PeaksShare * tolerance ? Array.Find(TrackerSpacings, Resolves) : 0;
        }
        return estimate;
    }

    /// <summary>The least estimate that one more order could get.</summary>
    public double LeastNext(List<Attempt> orders) => LeastAfter(Gap(orders[^2], orders[^1]), orders.Count + 1);

    /// <summary>Far from a Gaussian, two orders can agree by chance. So the gap before theirs sets a least estimate.</summary>
    private static double LeastAfter(double before, int solves) =>
        (solves > 3 ? FastestLateFall : FastestFall) * Math.Pow(before, FastestFallPower);

    private static Distribution MarginalOf(Attempt attempt, int time, string name) =>
        attempt.Snapshots[time].Marginals[Array.IndexOf(attempt.Compiled.Plan.Reported, name)];

    /// <summary>The gap between the last two orders; where the gaps shrink slowly, the sum of the geometric series that they suggest.</summary>
    private double Convergence(List<Attempt> orders)
    {
        if (orders.Count < 2)
            return 1;
        double gap = Gap(orders[^2], orders[^1]);
        if (orders.Count == 2)
            return TwoOrderMargin * gap;
        double before = Gap(orders[^3], orders[^2]),
            ratio = gap / before;
        return Math.Max(
            LeastAfter(before, orders.Count),
            gap * (ratio < 1 ? Math.Clamp(0.5 + (2 * ratio / (1 - ratio)), 1, MaxMargin) : MaxMargin)
        );
    }

    private double Gap(Attempt lower, Attempt higher)
    {
        double gap = 0;
        for (int t = 0; t < higher.Snapshots.Length; t++)
        {
            if (IsJoint)
                gap = Math.Max(gap, JointDistance.Between(lower.Snapshots[t].Joint!, higher.Snapshots[t].Joint!));
            foreach (string name in Names)
                gap = Math.Max(gap, MarginalOf(lower, t, name).Gap(MarginalOf(higher, t, name)));
        }
        return gap;
    }

    /// <summary>The errors that all orders may share: fits that fell back, a comb, and a distance from the pilot beyond chance.</summary>
    private double Mismatch(Attempt attempt, SolveContext context, bool couldSettle)
    {
        var check = couldSettle && attempt.Compiled.Layout.NeedsClosure ? context.ClosureCheck : null;
        var profile = check?.Paths ?? context.Pilot;
        double worst = attempt.State.Maxima[Equations.DiagnosticMaxima.SwitchedOff];
        foreach (string name in Names)
        {
            worst = Math.Max(
                worst,
                SnapshotAssembly.Doubt(attempt.State, Array.IndexOf(attempt.Compiled.Plan.Reported, name))
            );
            long spacing = ReportedQuantity.Of(attempt.Compiled, name).Linear?.Spacing ?? 0;
            for (int t = 0; t < attempt.Snapshots.Length; t++)
            {
                var (time, marginal) = (attempt.Snapshots[t].Time, MarginalOf(attempt, t, name));
                if (marginal.Probabilities.Length == 0)
                    continue;
                worst = Math.Max(
                    worst,
                    IsJoint
                        ? JointDistance.FromMarginal(attempt.Snapshots[t].Joint!, marginal)
                        : check?.Mismatch(time, marginal, quantity) ?? profile.Disagreement(time, marginal, quantity)
                );
                for (int k = 0; k < Parts.Length && spacing > 0; k++)
                    worst = Math.Max(worst, profile.Comb(Parts[k], time, marginal, spacing));
            }
        }
        return worst;
    }
}
