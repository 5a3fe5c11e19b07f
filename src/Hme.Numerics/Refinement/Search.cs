using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Refines until every target is within the tolerance or the budget is spent. It solves a label at rising orders, and
/// then takes the cheapest better label for the narrowest quantity that has not converged.
/// </summary>
internal sealed class Search
{
    /// <summary>The share of the tolerance that steps and window may use.</summary>
    private const double AccuracyShare = 0.15;

    /// <summary>The exact equation needs one solve where a label needs two or three, and settles everything.</summary>
    private const double ExactPromise = 12;

    /// <summary>Two orders further gain about this factor at best, so a label that is farther off is not pursued.</summary>
    private const double MaxExcessForHigherOrder = 25;

    /// <summary>A wider quantity's label goes first if it is this many times cheaper.</summary>
    private const double OutOfTurnSaving = 20;

    /// <summary>Compiling the equations of more moments takes longer than another label would.</summary>
    private const int MaxMoments = 250;

    /// <summary>Labels may together cost this share of the direct solver's predicted work.</summary>
    private const double LabelsShare = 0.4;

    /// <summary>The direct solver keeps what it has done, so it is reconsidered early.</summary>
    private const double DirectOverrun = 3;

    /// <summary>The graded equation gives no bound, so it must cost less than this share of the direct solver's work.</summary>
    private const double GradedShare = 0.6;

    /// <summary>Work that a user hardly waits for.</summary>
    private const double SmallCost = 0.12 * Costs.PerSecond;

    /// <summary>A solve is given up at this multiple of its predicted work.</summary>
    private const double Overrun = 8;

    /// <summary>A label that lowers an estimate below the first share replaces its bases; below the second, it joins them.</summary>
    private const double DecisiveGain = 0.1;

    private const double UsefulGain = 0.6;

    private readonly SolveContext context;
    private readonly Dictionary<string, Option?> options = [];
    private readonly PilotStatistics profile;
    private double budget;

    /// <summary>The work spent on labels.</summary>
    private double spent;

    /// <summary>The predicted work that the direct solver still needs.</summary>
    private double directCost;

    public Search(SolveContext context)
    {
        this.context = context;
        profile = context.Pilot;
        Expr Quantity(string name) =>
            Array.Find(context.Network.Derived, d => d.Name == name)?.Amount ?? Expr.Variable(context.CountOf(name));
        Targets = [.. Array.ConvertAll(context.Problem.Reported, name => new Target([name], Quantity(name)))];
        if (context.Problem.Joint is [var first, var second])
            Targets.Add(new([first, second], Quantity(first) + Quantity(second)));
    }

    public List<Target> Targets { get; }

    /// <summary>The counts of the first label, which was chosen for its few copies.</summary>
    public Label First { get; private set; } = new([]);

    public bool IsDone => Targets.TrueForAll(IsSettled);

    private double Tolerance => context.Options.Tolerance;

    private PlannerRules Rules => context.Rules;

    private List<string> Log => context.Log;

    /// <summary>Returns the best answer that so much work gives, if any.</summary>
    public Solution? Run(double work)
    {
        budget = work;
        directCost = context.Exact.MayFinish ? DirectCosts.Predict(context) : double.PositiveInfinity;
        var labels = new Labels(context, profile);
        First = labels.First();
        var exact = new Proposal(labels.All, ExactPromise);
        Targets.ForEach(target => target.BaseLabels.Add(First));
        bool mayFallBack = context.Options.Method == SolveMethod.Hybrid;
        SolveHinted();
        SolveByMomentsAlone(labels);
        while (!IsDone && !context.Deadline.IsCancellationRequested)
        {
            var pending = Targets.FindAll(target => !IsSettled(target));
            var next =
                Find(First) is { IsTried: false } opening && opening.Cost <= budget
                    ? Cheapest([new(First, 1), exact])
                    : Next(pending, labels, exact);
            if (PrefersGraded(next))
            {
                if (SolveGraded() is { } graded)
                    return graded;
                continue;
            }
            if (PrefersDirect(next))
            {
                if (SolveDirectly() is { } solution)
                    return solution;
                continue;
            }

            // Some answer is better than none: fall back on the smallest label, whatever it is predicted to cost.
            if (
                next is null
                && mayFallBack
                && pending.Exists(target => target.Best is null)
                && Find(labels.Least) is { IsTried: false } least
            )
                (next, budget, mayFallBack) = (least, Math.Max(budget, 0.1 * work), false);
            if (next is null)
                break;
            SolveAtRisingOrders(next, pending);
        }
        if (IsDone)
            context.Hints?.Chosen.AddRange(Targets.Select(target => target.Label!).DistinctBy(label => label.Key));
        return Targets.Exists(target => target.Best is null) ? null : SearchOutcome.Of(context, this);
    }

    /// <summary>The largest of a neighbour's labels goes first, since it often serves every target.</summary>
    private void SolveHinted()
    {
        if (context.Hints is null || PrefersGraded(Find(First)) || PrefersDirect(Find(First)))
            return;
        bool Fits(Label label) => Array.TrueForAll(label.Counts, count => count < profile.High.Length);
        foreach (var option in context.Hints.Earlier.Where(Fits).Select(Find).OrderByDescending(option => option?.Cost))
        {
            if (!IsDone && option is { IsTried: false } && option.Cost <= budget && !PrefersDirect(option))
                SolveAtRisingOrders(option, Targets.FindAll(target => !IsSettled(target)));
        }
    }

    /// <summary>Where no count is a mere handful, moments alone often do, at a small part of any other plan's cost.</summary>
    private void SolveByMomentsAlone(Labels labels)
    {
        var least = labels.Least;
        if (IsDone || !Rules.HasShortcuts || least.Key == First.Key || !labels.AreAllAmple(First))
            return;
        if (
            Find(least) is { IsTried: false, IsExact: false } option
            && option.Cost < Math.Min(budget, 0.25 * SmallCost)
        )
            SolveAtRisingOrders(option, Targets.FindAll(target => !IsSettled(target)), isBase: false);
    }

    /// <summary>The direct solver settles everything, so labels that may fail get no more than a share of its cost.</summary>
    private bool PrefersDirect(Option? next) =>
        directCost <= budget
        && (next is null || (next.IsExact ? directCost < next.Cost : spent + next.Cost > LabelsShare * directCost));

    /// <summary>The graded equation settles everything too. Labels get a share of a small cost, and otherwise as much as it may need.</summary>
    private bool PrefersGraded(Option? next)
    {
        double least = context.Graded.Seconds * Costs.PerSecond;
        double most = Math.Max(least, context.Graded.SecondsIfPeaked * Costs.PerSecond);
        bool isSmall = least <= SmallCost + Math.Min(next?.Cost ?? 0, SmallCost);
        return least <= budget
            && most <= GradedShare * directCost
            && (next is null || (isSmall ? LabelsShare * least : most) <= spent + next.Cost);
    }

    private Solution? SolveGraded()
    {
        var graded = context.Graded;
        double before = graded.Spent;
        var solution = graded.TrySolve(Math.Min(budget / Costs.PerSecond, DirectOverrun * graded.Seconds));
        budget -= (graded.Spent - before) * Costs.PerSecond;
        return solution;
    }

    private Solution? SolveDirectly()
    {
        var exact = context.Exact;
        double before = exact.Seconds;
        double allowance = Math.Min(budget, DirectOverrun * directCost);
        var solution = exact.TrySolve(allowance / Costs.PerSecond);
        budget -= (exact.Seconds - before) * Costs.PerSecond;
        directCost =
            exact.MayFinish && solution is null
                ? allowance * Math.Clamp((context.Problem.End / exact.Time) - 1, 1, 4)
                : double.PositiveInfinity;
        return context.Accept(solution);
    }

    private bool IsSettled(Target target) => target.Estimate <= Tolerance;

    private double Width(Target target)
    {
        double width = 0;
        foreach (int part in target.Parts)
            width += profile.Width(part);
        return width;
    }

    /// <summary>The narrowest quantity chooses, since mending it often mends the others; but another one's label goes first if it is far cheaper.</summary>
    private Option? Next(List<Target> pending, Labels labels, Proposal exact)
    {
        Option? next = null;
        foreach (var target in pending.OrderBy(target => new Axis("", Width(target), 1)))
        {
            if (next?.Cost < Costs.PerSecond)
                break;
            var own = Cheapest([
                exact,
                .. target.BaseLabels.SelectMany(label =>
                    labels.After(label, target.Parts, target.Estimate / Tolerance, target.Misses)
                ),
            ]);
            next = next is null || OutOfTurnSaving * own?.Cost < next.Cost ? own : next;
        }
        return next;
    }

    private Option? Cheapest(List<Proposal> proposals)
    {
        (Option? Option, double Price) best = (null, double.PositiveInfinity);
        foreach (var proposal in proposals)
        {
            if (
                Find(proposal.Label) is { IsTried: false } option
                && option.Cost <= budget
                && (option.Cost + Rules.MissedLabel) / (option.IsExact ? ExactPromise : proposal.Promise) is var price
                && price < best.Price
            )
                best = (option, price);
        }
        return best.Option;
    }

    /// <summary>A label with its predicted cost; null if it cannot be solved within the limits.</summary>
    private Option? Find(Label label)
    {
        if (options.TryGetValue(label.Key, out var known))
            return known;
        if (
            label.ToCandidate(context, profile) is not { } candidate
            || Prepare(candidate, Orders()[0], withJoint: true) is not { } compiled
        )
            return options[label.Key] = null;
        if (compiled.Layout.Order == 0 && context.Options.ForbidsExact)
            return options[label.Key] = null;
        if (compiled.Layout.Order == 0 && label.Counts.Length < profile.High.Length)
            return options[label.Key] = Find(new Labels(context, profile).All);
        if (compiled.Layout.Order == 0 && profile.SampledPaths > 0 && Rules.HasShortcuts)
            candidate = candidate with { Visited = DirectCosts.Window(context) };
        double cost = Costs.Solve(candidate, compiled, profile, Rules);
        if (
            compiled.Layout.Order > 0
            && Orders() is [_, var second, ..]
            && Prepare(candidate, second, withJoint: true) is { } higher
        )
            cost += Costs.Solve(candidate, compiled = higher, profile, Rules);

        // The prediction of the window is rough, so only a label far over the limit is ruled out unseen.
        return options[label.Key] =
            Costs.States(candidate, compiled) > 4 * context.MaxStates(compiled)
                ? null
                : new(candidate, compiled.Layout.Order == 0) { Cost = cost };
    }

    private int[] Orders() =>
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

    private CompiledPlan? Prepare(Candidate candidate, int order, bool withJoint)
    {
        string[] joint = withJoint || context.Problem.Counters.Length > 0 ? context.Problem.Joint : [];
        var plan = candidate.Plan with
        {
            Order = order,
            Accuracy = AccuracyShare * Tolerance,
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

    /// <summary>Solves one label at rising orders, for as long as that is likely to settle a target. Finer labels may be built on it if it <paramref name="isBase"/>.</summary>
    private void SolveAtRisingOrders(Option option, List<Target> pending, bool isBase = true)
    {
        option.IsTried = true;
        var (label, orders) = (option.Candidate.Label, new List<Attempt>());
        var (before, reached) = (
            pending.ConvertAll(target => target.Estimate),
            pending.ConvertAll(_ => double.PositiveInfinity)
        );
        foreach (int order in Orders())
        {
            if (
                Prepare(option.Candidate, order, pending.Exists(target => target.IsJoint)) is not { } compiled
                || Solve(option, compiled, orders) is not { } attempt
            )
                break;
            orders.Add(attempt);
            List<double> lower = [.. reached];
            for (int i = 0; i < pending.Count; i++)
                reached[i] = pending[i].Judge(label, orders, context);
            Log[^1] +=
                orders.Count == 1 && !attempt.IsExact
                    ? ""
                    : "; estimates "
                        + string.Join(
                            ", ",
                            pending.Select(
                                (target, i) => Invariant($"{string.Join('+', target.Names)} {reached[i]:0.0e0}")
                            )
                        );

            // A label that costs next to nothing may count on two more solves.
            bool isCheap =
                Rules.HasShortcuts
                && Costs.Spent(attempt, Rules) < 0.25 * SmallCost
                && orders.Count + 2 <= Orders().Length;
            double excess = isCheap ? MaxExcessForHigherOrder * MaxExcessForHigherOrder : MaxExcessForHigherOrder;
            bool MaySettle(int i) =>
                !IsSettled(pending[i])
                && reached[i] < excess * Tolerance
                && (!Rules.HasShortcuts || orders.Count < 3 || reached[i] < UsefulGain * lower[i])
                && pending[i].Floor < 3 * Tolerance;
            if (attempt.IsExact || IsDone || (orders.Count > 1 && !Enumerable.Range(0, pending.Count).Any(MaySettle)))
                break;
        }

        // A label that settles a slow species has mended the closure, so every target goes on from it. So does a target that gained tenfold.
        bool mends = pending.Exists(target => IsSettled(target) && Array.TrueForAll(target.Parts, First.Holds));
        for (int i = 0; i < pending.Count && isBase && !ReferenceEquals(label, First); i++)
        {
            pending[i].Misses += label.Tagged >= 0 || label.Timed >= 0 ? 1 : 0;
            if (mends || reached[i] < DecisiveGain * Math.Min(1, before[i]))
                pending[i].BaseLabels.Clear();
            if (mends || reached[i] < UsefulGain * before[i] || (before[i] >= 1 && option.IsTried))
                pending[i].BaseLabels.Add(label);
        }
    }

    /// <summary>Runs one plan, giving up at several times its predicted work. A label that is given up may be tried again at its new price.</summary>
    private Attempt? Solve(Option option, CompiledPlan compiled, List<Attempt> orders)
    {
        double predicted =
            orders.Count == 0
                ? Costs.Solve(option.Candidate, compiled, profile, Rules)
                : 2 * Costs.Spent(orders[^1], Rules) * compiled.DerivativeCost / orders[^1].Compiled.DerivativeCost;
        if (orders.Count > 0 && predicted > 2 * budget)
            return null;
        double allowance = Math.Min(budget, Math.Max(Overrun * predicted, 2 * option.Cost) + (0.1 * Costs.PerSecond));
        string name = option.IsExact
            ? "all slow"
            : $"{(compiled.Partition.Slow.Length == 0 ? "nothing" : string.Join(", ", compiled.Partition.Slow))} slow, order {compiled.Layout.Order}";
        if (context.TryRun(compiled.Plan with { MaxWork = allowance }, $"Solving with {name}") is not { } attempt)
            return null;
        var totals = attempt.State.Totals;
        double work = Costs.Spent(attempt, Rules);
        budget -= work;
        spent += work;
        context.Spend(work / Costs.PerSecond);
        Log.Add(
            Invariant(
                $"{name}: {totals.PeakStates} states, {totals.Steps} steps, work {work:0.0e0} of {predicted:0.0e0} predicted{(attempt.Finished ? "" : $", stopped at time {attempt.State.Round.Time:G4}")}"
            )
        );
        if (attempt.Finished)
            return attempt;
        context.Failure = attempt.Failure;
        if (attempt.State.Stop == StopReason.TooMuchWork && orders.Count == 0)
            (option.IsTried, option.Cost) = (
                false,
                allowance * Math.Clamp(context.Problem.End / attempt.State.Round.Time, 2, 30)
            );
        return null;
    }

    private sealed record Option(Candidate Candidate, bool IsExact)
    {
        /// <summary>The predicted work until there is an estimate.</summary>
        public double Cost { get; set; }

        public bool IsTried { get; set; }
    }
}
