using Hme.Numerics.Integration;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>A label that can be solved within the limits.</summary>
internal sealed record PricedLabel(Candidate Candidate, bool IsExact)
{
    /// <summary>The predicted work until there is an estimate.</summary>
    public double Cost { get; set; }

    public bool IsTried { get; set; }
}

/// <summary>Prices labels, solves them at rising orders, and keeps account of the work.</summary>
internal sealed class LabelSolver(SolveContext context, double budget)
{
    /// <summary>A label that lowers an estimate below this share of what it was has gained.</summary>
    public const double UsefulGain = 0.6;

    /// <summary>A solve that costs less than this is cheap beside a pilot and a report.</summary>
    public const double CheapCost = 0.03 * Costs.PerSecond;

    /// <summary>The share of the tolerance that steps and window may use.</summary>
    private const double AccuracyShare = 0.15;

    /// <summary>With nothing slow and few jumps, finer steps cost next to nothing.</summary>
    private const double LoneAccuracyShare = 0.03;

    /// <summary>Two orders further gain about this factor at best, so a label that is farther off is not pursued.</summary>
    private const double MaxExcessForHigherOrder = 25;

    /// <summary>With a larger estimate from its first two orders, the higher ones are unlikely to converge.</summary>
    private const double Hopeless = 0.15;

    /// <summary>Compiling the equations of more moments takes longer than another label would.</summary>
    private const int MaxMoments = 250;

    /// <summary>Above this order, the cumulant closure breaks down in a tracker's many nearly empty states.</summary>
    private const int MostCumulants = 6;

    /// <summary>A solve is given up at this multiple of its predicted work, and some slack.</summary>
    private const double Overrun = 8;

    /// <summary>In the work that the kernel counts. It is cut to the <see cref="ExactCost"/>.</summary>
    private const double MostSlack = 0.1 * Costs.PerSecond;

    private readonly Dictionary<string, PricedLabel?> priced = [];
    private readonly PilotStatistics pilot = context.Pilot;

    /// <summary>The work that is left.</summary>
    public double Budget { get; set; } = budget;

    /// <summary>The work spent on labels.</summary>
    public double Spent { get; private set; }

    /// <summary>The predicted work that the exact equation, which is sure to answer, still needs.</summary>
    public double ExactCost { get; set; } = double.PositiveInfinity;

    private double Tolerance => context.Options.Tolerance;

    private PlannerRules Rules => context.Rules;

    private int[] Orders =>
        context.Options.Order switch
        {
            null => Rules.Orders,
            1 => [1],
            2 => [1, 2],
            3 => [2, 3],
            4 => [2, 4],
            5 => [2, 3, 5],
            int top => [2, 4, top],
        };

    /// <summary>Null if the label cannot be solved within the limits.</summary>
    public PricedLabel? Price(Label label)
    {
        if (!priced.TryGetValue(label.Key, out var known))
            priced[label.Key] = known = PriceAnew(label);
        return known;
    }

    /// <summary>Goes on for as long as a higher order is likely to settle a target, and returns each one's last estimate.</summary>
    public double[] SolveAtRisingOrders(PricedLabel label, List<Target> pending)
    {
        label.IsTried = true;
        var attempts = new List<Attempt>();
        double[] reached = [.. pending.Select(_ => double.PositiveInfinity)];
        foreach (int order in Orders)
        {
            if (
                Prepare(label.Candidate, order, pending.Exists(target => target.IsJoint)) is not { } compiled
                || Solve(label, compiled, attempts.LastOrDefault()) is not { } attempt
            )
                break;
            attempts.Add(attempt);
            double[] before = reached;
            reached = [.. pending.Select(target => target.Judge(label.Candidate.Label, attempts, context))];
            if (attempts.Count == 1 && !attempt.IsExact)
                continue;
            var estimates = pending.Select((t, i) => Invariant($"{string.Join('+', t.Names)} {reached[i]:0.0e0}"));
            context.Log[^1] += $"; estimates {string.Join(", ", estimates)}";
            if (attempt.IsExact || !pending.Where((t, i) => MaySettle(t, attempts, before[i], reached[i])).Any())
                break;
        }
        return reached;
    }

    /// <summary>Whether one more order is worth its work, given a target's last two estimates.</summary>
    private bool MaySettle(Target target, List<Attempt> attempts, double before, double reached)
    {
        // A lone state, or a label that costs next to nothing, may count on two more solves.
        var last = attempts[^1];
        bool isCheap = last.Compiled.Partition.Axes == 0 || Costs.Spent(last, Rules) < CheapCost;
        double limit = MaxExcessForHigherOrder * Tolerance;
        if (isCheap && Rules.HasShortcuts && attempts.Count + 2 <= Orders.Length)
            limit = Math.Max(limit, Math.Min(Hopeless, MaxExcessForHigherOrder * limit));

        if (!(target.Estimate > Tolerance && reached < limit && target.Floor < 3 * Tolerance))
            return false;

        // An order that gained little may be followed by one that gains much. That is worth a try where nothing else is sure to answer.
        bool isChoosy = Rules.HasShortcuts && attempts.Count >= 3 && double.IsFinite(ExactCost);
        return !isChoosy || (reached < UsefulGain * before && target.LeastNext(attempts) < Tolerance);
    }

    private PricedLabel? PriceAnew(Label label)
    {
        if (
            label.ToCandidate(context, pilot) is not { } candidate
            || Prepare(candidate, Orders[0], withJoint: true) is not { } compiled
        )
            return null;
        bool isExact = compiled.Layout.Order == 0;
        if (isExact && context.Options.ForbidsExact)
            return null;
        if (isExact && label.Counts.Length < pilot.High.Length)
            return Price(new Labels(context, pilot).All);
        if (isExact && pilot.SampledPaths > 0 && Rules.HasShortcuts)
            candidate = candidate with { Visited = ExactCosts.Window(context) };
        double cost = Costs.Solve(candidate, compiled, pilot, Rules);
        if (!isExact && Orders is [_, var second, ..] && Prepare(candidate, second, withJoint: true) is { } higher)
            cost += Costs.Solve(candidate, compiled = higher, pilot, Rules);

        // The prediction of the window is rough, so only a label far over the limit is ruled out unseen.
        return Costs.States(candidate, compiled) > 4 * context.MaxStates(compiled)
            ? null
            : new(candidate, isExact) { Cost = cost };
    }

    private CompiledPlan? Prepare(Candidate candidate, int order, bool withJoint)
    {
        string[] joint = withJoint || context.Problem.Counters.Length > 0 ? context.Problem.Joint : [];
        bool stepsAreCheap = candidate.Axes.Count == 0 && Rules.HasShortcuts && context.MeanField.HasFewJumps;
        var plan = candidate.Plan with
        {
            Order = order,
            Accuracy = (stepsAreCheap ? LoneAccuracyShare : AccuracyShare) * Tolerance,
            Closure = candidate.Label.Tracked >= 0 && order > MostCumulants ? Closure.Central : candidate.Plan.Closure,
            Joint = joint,
            Reported = [.. context.Problem.Reported.Union(joint)],
        };
        try
        {
            var compiled = new CompiledPlan(plan);
            return compiled.Layout.Moments.Length <= MaxMoments || order <= 2 ? compiled : null;
        }
        catch (ModelException limit) when (limit.IsSizeLimit)
        {
            context.Failure = limit.Message;
            return null;
        }
    }

    /// <summary>Runs one plan, giving up at several times its predicted work. A label that is given up may be tried again at its new price.</summary>
    private Attempt? Solve(PricedLabel label, CompiledPlan compiled, Attempt? lower)
    {
        double predicted = lower is null
            ? Costs.Solve(label.Candidate, compiled, pilot, Rules)
            : 2 * Costs.Spent(lower, Rules) * compiled.DerivativeCost / lower.Compiled.DerivativeCost;
        if (lower is not null && predicted > 2 * Budget)
            return null;
        double padding = Costs.Padding(compiled, Rules);
        double slack = Rules.HasShortcuts ? Math.Min(padding * MostSlack, ExactCost) : MostSlack;
        double allowance = Math.Min(Budget, Math.Max(Overrun * predicted, 2 * label.Cost) + slack);
        string name = label.IsExact
            ? "all slow"
            : $"{(compiled.Partition.Slow.Length == 0 ? "nothing" : string.Join(", ", compiled.Partition.Slow))} slow, order {compiled.Layout.Order}";
        var plan = compiled.Plan with { MaxWork = allowance / padding };
        if (context.TryRun(plan, $"Solving with {name}") is not { } attempt)
            return null;
        var totals = attempt.State.Totals;
        double work = Costs.Spent(attempt, Rules);
        Budget -= work;
        Spent += work;
        context.Spend(work / Costs.PerSecond);
        context.Log.Add(
            Invariant(
                $"{name}: {totals.PeakStates} states, {totals.Steps} steps, work {work:0.0e0} of {predicted:0.0e0} predicted{(attempt.Finished ? "" : $", stopped at time {attempt.State.Round.Time:G4}")}"
            )
        );
        if (attempt.Finished)
            return attempt;
        context.Failure = attempt.Failure;
        if (attempt.State.Stop == StopReason.TooMuchWork && lower is null)
        {
            label.IsTried = false;
            label.Cost = allowance * Math.Clamp(context.Problem.End / attempt.State.Round.Time, 2, 30);
        }
        return null;
    }
}
