using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Refines until every target is within the tolerance or the budget is spent. After each label it takes the cheapest
/// better one for a quantity that has not converged, unless the exact equation or the graded equation costs less.
/// </summary>
internal sealed class Search
{
    /// <summary>The exact equation needs one solve where a label needs two or three, and settles everything.</summary>
    private const double ExactPromise = 12;

    /// <summary>A wider quantity's label goes first if it is this many times cheaper.</summary>
    private const double OutOfTurnSaving = 20;

    /// <summary>Labels may together cost this share of the predicted work of a method that settles everything.</summary>
    private const double LabelsShare = 0.4;

    /// <summary>The exact equation keeps what it has done, so it is reconsidered early.</summary>
    private const double ExactOverrun = 3;

    /// <summary>The steps of orders 6 and 8 cost so many times those of orders 2 and 4.</summary>
    private const double LaterOrders = 3;

    /// <summary>Work that a user hardly waits for.</summary>
    private const double SmallCost = 0.12 * Costs.PerSecond;

    /// <summary>A label that lowers an estimate below this share replaces its bases.</summary>
    private const double DecisiveGain = 0.1;

    private readonly SolveContext context;
    private readonly Labels labels;
    private readonly LabelSolver solver;
    private readonly double work;

    /// <param name="context">The question.</param>
    /// <param name="work">The budget, in the units of <see cref="Costs"/>.</param>
    public Search(SolveContext context, double work)
    {
        this.context = context;
        this.work = work;
        labels = new(context, context.Pilot);
        solver = new(context, work);
        Expr Quantity(string name) =>
            Array.Find(context.Network.Derived, d => d.Name == name)?.Amount ?? Expr.Variable(context.CountOf(name));
        Targets = [.. Array.ConvertAll(context.Problem.Reported, name => new Target([name], Quantity(name)))];
        if (context.Problem.Joint is [var first, var second])
            Targets.Add(new([first, second], Quantity(first) + Quantity(second)));
        solver.ExactCost = context.Exact.MayFinish ? context.Exact.Choose() * Costs.PerSecond : double.PositiveInfinity;
        First = labels.First();
    }

    public List<Target> Targets { get; }

    /// <summary>The counts of the first label, which was chosen for its few copies.</summary>
    public Label First { get; }

    public bool IsDone => Targets.TrueForAll(IsSettled);

    private List<Target> Pending => Targets.FindAll(target => !IsSettled(target));

    private PlannerRules Rules => context.Rules;

    /// <summary>Returns the best answer that the budget gives, if any.</summary>
    public Solution? Run()
    {
        Targets.ForEach(target => target.BaseLabels.Add(First));
        bool mayFallBack = context.Options.Method == SolveMethod.Hybrid;
        SolveHinted();
        SolveByMomentsAlone();
        while (!IsDone && !context.Deadline.IsCancellationRequested)
        {
            var next = Next();
            if (PrefersGraded(next))
            {
                if (SolveGraded() is { } graded)
                    return graded;
                continue;
            }
            if (PrefersExact(next))
            {
                if (SolveExactly() is { } solution)
                    return solution;
                continue;
            }

            // Some answer is better than none: fall back on the smallest label, whatever it is predicted to cost.
            if (
                next is null
                && mayFallBack
                && Targets.Exists(target => target.Best is null)
                && solver.Price(labels.Least) is { IsTried: false } least
            )
                (next, solver.Budget, mayFallBack) = (least, Math.Max(solver.Budget, 0.1 * work), false);
            if (next is null)
                break;
            SolveAsBase(next);
        }
        if (IsDone)
            context.Hints?.Chosen.AddRange(Targets.Select(target => target.Label!).DistinctBy(label => label.Key));
        return Targets.Exists(target => target.Best is null) ? null : SearchOutcome.Of(context, this);
    }

    /// <summary>The largest of a neighbour's labels goes first, since it often serves every target.</summary>
    private void SolveHinted()
    {
        if (context.Hints is null || PrefersGraded(solver.Price(First)) || PrefersExact(solver.Price(First)))
            return;
        bool Fits(Label label) => Array.TrueForAll(label.Counts, count => count < context.Pilot.High.Length);
        foreach (var hint in context.Hints.Earlier.Where(Fits).Select(solver.Price).OrderByDescending(h => h?.Cost))
        {
            if (!IsDone && IsOpen(hint) && !PrefersExact(hint))
                SolveAsBase(hint!);
        }
    }

    /// <summary>Where no count is a mere handful, moments alone often do, at a small part of any other plan's cost.</summary>
    private void SolveByMomentsAlone()
    {
        var least = labels.Least;
        if (IsDone || !Rules.HasShortcuts || !labels.AreAllAmple(First))
            return;
        if (solver.Price(least) is not { IsExact: false } label || !IsOpen(label))
            return;

        // The price is that of the first two orders.
        double whole = label.Cost + (LaterOrders * (label.Cost - (2 * Rules.Setup)));
        if (label.Cost < LabelSolver.CheapCost && whole < solver.ExactCost)
            solver.SolveAtRisingOrders(label, Pending);
    }

    /// <summary>The exact equation settles everything, so labels that may fail get no more than a share of its cost.</summary>
    private bool PrefersExact(PricedLabel? next) =>
        solver.ExactCost <= solver.Budget
        && (
            next is null
            || (next.IsExact ? solver.ExactCost < next.Cost : solver.Spent + next.Cost > LabelsShare * solver.ExactCost)
        );

    /// <summary>The graded equation settles everything too. Labels get a share of a small cost, and otherwise as much as it may need.</summary>
    private bool PrefersGraded(PricedLabel? next)
    {
        double least = context.Graded.Seconds * Costs.PerSecond;
        double most = Math.Max(least, context.Graded.SecondsIfPeaked * Costs.PerSecond);
        bool isSmall = least <= SmallCost + Math.Min(next?.Cost ?? 0, SmallCost);
        double forLabels = isSmall
            ? Math.Max(LabelsShare * least, Math.Min(LabelsShare * most, LabelSolver.CheapCost))
            : most;
        return least <= solver.Budget
            && context.Graded.Beats(solver.ExactCost / Costs.PerSecond)
            && (next is null || forLabels <= solver.Spent + next.Cost);
    }

    private Solution? SolveGraded()
    {
        var graded = context.Graded;
        double before = graded.Spent;
        var solution = graded.TrySolve(Math.Min(solver.Budget / Costs.PerSecond, ExactOverrun * graded.Seconds));
        solver.Budget -= (graded.Spent - before) * Costs.PerSecond;
        return solution;
    }

    private Solution? SolveExactly()
    {
        var exact = context.Exact;
        double before = exact.Seconds;
        double allowance = Math.Min(solver.Budget, ExactOverrun * solver.ExactCost);
        exact.ForgoDigits();
        bool isOnBox = exact.Box.MayFinish;
        double seconds = allowance / Costs.PerSecond;
        var solution = isOnBox ? exact.Box.TrySolve(seconds) : exact.TrySolveDirectly(seconds);
        solver.Budget -= (exact.Seconds - before) * Costs.PerSecond;

        // A box may stop before it has spent anything, so its price must rise above what it was just offered.
        solver.ExactCost =
            solution is not null || !exact.MayFinish ? double.PositiveInfinity
            : exact.Box.MayFinish ? Math.Max(1.1 * allowance, exact.Box.SecondsLeft * Costs.PerSecond)
            : isOnBox ? exact.Choose() * Costs.PerSecond
            : allowance * Math.Clamp((context.Problem.End / exact.Direct.Time) - 1, 1, 4);
        return context.Accept(solution);
    }

    private bool IsSettled(Target target) => target.Estimate <= context.Options.Tolerance;

    private bool IsOpen(PricedLabel? label) => label is { IsTried: false } && label.Cost <= solver.Budget;

    /// <summary>
    /// After the first label, the quantity farthest upstream chooses, and of those the narrowest, since mending it often
    /// mends the others. Another one's label goes first if it is far cheaper.
    /// </summary>
    private PricedLabel? Next()
    {
        var exact = new Proposal(labels.All, ExactPromise);
        if (IsOpen(solver.Price(First)))
            return Cheapest([new(First, 1), exact]);
        PricedLabel? next = null;
        var pending = Pending
            .OrderBy(target => Rules.HasShortcuts ? labels.CountUpstream(target.Parts) : 0)
            .ThenBy(target => target.Parts.Sum(context.Pilot.Width));
        foreach (var target in pending)
        {
            if (next?.Cost < Costs.PerSecond)
                break;
            var own = Cheapest([exact, .. target.BaseLabels.SelectMany(label => labels.After(label, target))]);
            next = next is null || OutOfTurnSaving * own?.Cost < next.Cost ? own : next;
        }
        return next;
    }

    private PricedLabel? Cheapest(List<Proposal> proposals)
    {
        (PricedLabel? Label, double Price) best = (null, double.PositiveInfinity);
        foreach (var proposal in proposals)
        {
            if (solver.Price(proposal.Label) is not { } label || !IsOpen(label))
                continue;
            double price = (label.Cost + Rules.MissedLabel) / (label.IsExact ? ExactPromise : proposal.Promise);
            best = price < best.Price ? (label, price) : best;
        }
        return best.Label;
    }

    /// <summary>Solves a label, and lets the targets that gained build finer ones on it.</summary>
    private void SolveAsBase(PricedLabel priced)
    {
        var label = priced.Candidate.Label;
        var pending = Pending;
        var before = pending.ConvertAll(target => target.Estimate);
        double[] reached = solver.SolveAtRisingOrders(priced, pending);

        // A label that settles a slow species has mended the closure, so every target goes on from it. So does a target that gained tenfold.
        bool mends = pending.Exists(target => IsSettled(target) && Array.TrueForAll(target.Parts, First.Holds));

        // Where there is no estimate yet, any label is a step on, except one whose observer failed to mend the closure.
        bool isStep = priced.IsTried && !(label.HasObservers && Rules.HasShortcuts);
        for (int i = 0; i < pending.Count && !ReferenceEquals(label, First); i++)
        {
            pending[i].Misses += label.HasObservers ? 1 : 0;
            if (mends || reached[i] < DecisiveGain * Math.Min(1, before[i]))
                pending[i].BaseLabels.Clear();
            if (mends || reached[i] < LabelSolver.UsefulGain * before[i] || (before[i] >= 1 && isStep))
                pending[i].BaseLabels.Add(label);
        }
    }
}
