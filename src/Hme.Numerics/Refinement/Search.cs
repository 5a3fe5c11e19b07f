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
    private const double Hopeless = 25;

    private const double Bargain = 20;

    private const int MaxMoments = 250;

    private readonly Session session;
    private readonly Dictionary<string, Option?> options = [];
    private PilotStatistics? profile;
    private double budget;

    public Search(Session session)
    {
        this.session = session;
        Expr Quantity(string name) =>
            Array.Find(session.Network.Derived, d => d.Name == name)?.Amount ?? Expr.Variable(session.CountOf(name));
        Targets = [.. Array.ConvertAll(session.Problem.Reported, name => new Target([name], Quantity(name)))];
        if (session.Problem.Joint is [var first, var second])
            Targets.Add(new([first, second], Quantity(first) + Quantity(second)));
    }

    public List<Target> Targets { get; }

    /// <summary>One line for each solve.</summary>
    public List<string> Log { get; } = [];

    /// <summary>Why the last solve that failed did so.</summary>
    public string? Failure { get; private set; }

    /// <summary>The counts of the first label, which was chosen for its few copies.</summary>
    public Label First { get; private set; } = new([]);

    public bool IsDone => Targets.TrueForAll(IsSettled);

    private double Tolerance => session.Options.Tolerance;

    /// <summary>Solves the exact equation without a pilot, where conservation laws show that it is small.</summary>
    public void TryExact(int[] widths, double work)
    {
        var plan = session.NewPlan(session.Problem.SlowNames(["all"])) with
        {
            Widths = widths,
            Accuracy = AccuracyShare * Tolerance,
            MaxWork = work,
        };
        if (session.TryRun(plan, "Solving exactly") is not { Finished: true } attempt)
            return;
        Targets.ForEach(target => target.Judge(First, [attempt], null));
        Log.Add(Invariant($"all slow: {attempt.State.Totals.PeakStates} states, {attempt.State.Totals.Steps} steps"));
    }

    public void Run(PilotStatistics pilot, double work)
    {
        (profile, budget) = (pilot, work);
        var labels = new Labels(session, pilot);
        First = labels.First();
        var exact = new Proposal(labels.All, ExactPromise);
        Targets.ForEach(target => target.Footholds.Add(First));
        bool mayFallBack = session.Options.Method == SolveMethod.Hybrid;
        while (!IsDone && !session.Deadline.IsCancellationRequested)
        {
            var pending = Targets.FindAll(target => !IsSettled(target));
            var next =
                Find(First) is { IsTried: false } opening && opening.Cost <= budget
                    ? Cheapest([new(First, 1), exact])
                    : Next(pending, labels, exact);

            // Some answer is better than none: fall back on the smallest label, whatever it is predicted to cost.
            if (
                next is null
                && mayFallBack
                && pending.Exists(target => target.Best is null)
                && Find(labels.Least) is { IsTried: false } least
            )
                (next, budget, mayFallBack) = (least, Math.Max(budget, 0.1 * work), false);
            if (next is null)
                return;
            Climb(next, pending);
        }
    }

    private bool IsSettled(Target target) => target.Estimate <= Tolerance;

    private double Width(Target target)
    {
        double width = 0;
        foreach (int part in target.Parts)
            width += profile!.Width(part);
        return width;
    }

    /// <summary>The narrowest quantity chooses, since mending it often mends the others; but another one's label goes first if it is a bargain.</summary>
    private Option? Next(List<Target> pending, Labels labels, Proposal exact)
    {
        Option? next = null;
        foreach (var target in pending.OrderBy(target => new Axis("", Width(target), 1)))
        {
            if (next?.Cost < Costs.PerSecond)
                break;
            var own = Cheapest([
                exact,
                .. target.Footholds.SelectMany(label =>
                    labels.After(label, target.Parts, target.Estimate / Tolerance, target.Misses)
                ),
            ]);
            next = next is null || Bargain * own?.Cost < next.Cost ? own : next;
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
                && option.Cost / (option.IsExact ? ExactPromise : proposal.Promise) is var price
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
            label.ToCandidate(session, profile!) is not { } candidate
            || Prepare(candidate, Orders()[0], withJoint: true) is not { } compiled
        )
            return options[label.Key] = null;
        if (compiled.Layout.Order == 0 && session.Options.ForbidsExact)
            return options[label.Key] = null;
        if (compiled.Layout.Order == 0 && label.Counts.Length < profile!.High.Length)
            return options[label.Key] = Find(new Labels(session, profile).All);
        double cost = Costs.Solve(candidate, compiled, profile!);
        if (
            compiled.Layout.Order > 0
            && Orders() is [_, var second, ..]
            && Prepare(candidate, second, withJoint: true) is { } higher
        )
            cost += Costs.Solve(candidate, compiled = higher, profile!);

        // The prediction of the window is rough, so only a label far over the limit is ruled out unseen.
        return options[label.Key] =
            Costs.States(candidate, compiled) > 4 * session.MaxStates(compiled)
                ? null
                : new(candidate, compiled.Layout.Order == 0) { Cost = cost };
    }

    private int[] Orders() =>
        session.Options.Order switch
        {
            null => [2, 4, 6],
            1 => [1],
            2 => [1, 2],
            3 => [2, 3],
            4 => [2, 4],
            5 => [2, 3, 5],
            int top => [2, 4, top],
        };

    private CompiledPlan? Prepare(Candidate candidate, int order, bool withJoint)
    {
        string[] joint = withJoint || session.Problem.Counters.Length > 0 ? session.Problem.Joint : [];
        var plan = candidate.Plan with
        {
            Order = order,
            Accuracy = AccuracyShare * Tolerance,
            Joint = joint,
            Reported = [.. session.Problem.Reported.Union(joint)],
        };
        try
        {
            var compiled = new CompiledPlan(plan);
            return compiled.Layout.Moments.Length <= MaxMoments || order <= 2 ? compiled : null;
        }
        catch (ModelException limit) when (limit.IsSizeLimit)
        {
            Failure = limit.Message;
            return null;
        }
    }

    /// <summary>Solves one label at rising orders, for as long as that is likely to settle a target.</summary>
    private void Climb(Option option, List<Target> pending)
    {
        option.IsTried = true;
        var (label, ladder) = (option.Candidate.Label, new List<Attempt>());
        var (before, reached) = (
            pending.ConvertAll(target => target.Estimate),
            pending.ConvertAll(_ => double.PositiveInfinity)
        );
        foreach (int order in Orders())
        {
            if (
                Prepare(option.Candidate, order, pending.Exists(target => target.IsJoint)) is not { } compiled
                || Solve(option, compiled, ladder) is not { } attempt
            )
                break;
            ladder.Add(attempt);
            for (int i = 0; i < pending.Count; i++)
                reached[i] = pending[i].Judge(label, ladder, profile);
            Log[^1] +=
                ladder.Count == 1 && !attempt.IsExact
                    ? ""
                    : "; estimates "
                        + string.Join(
                            ", ",
                            pending.Select(
                                (target, i) => Invariant($"{string.Join('+', target.Names)} {reached[i]:0.0e0}")
                            )
                        );
            if (
                attempt.IsExact
                || IsDone
                || (
                    ladder.Count > 1
                    && !pending
                        .Where(
                            (target, i) =>
                                !IsSettled(target) && reached[i] < Hopeless * Tolerance && target.Floor < 3 * Tolerance
                        )
                        .Any()
                )
            )
                break;
        }

        // A label that settles a slow species has mended the closure, so every target goes on from it. So does a target that gained tenfold.
        bool mends = pending.Exists(target => IsSettled(target) && Array.TrueForAll(target.Parts, First.Holds));
        for (int i = 0; i < pending.Count && !ReferenceEquals(label, First); i++)
        {
            pending[i].Misses += label.Tagged >= 0 || label.Timed >= 0 ? 1 : 0;
            if (mends || reached[i] < 0.1 * Math.Min(1, before[i]))
                pending[i].Footholds.Clear();
            if (mends || reached[i] < 0.6 * before[i] || (before[i] >= 1 && option.IsTried))
                pending[i].Footholds.Add(label);
        }
    }

    /// <summary>Runs one plan, giving up at several times its predicted work. A label that is given up may be tried again at its new price.</summary>
    private Attempt? Solve(Option option, CompiledPlan compiled, List<Attempt> ladder)
    {
        double predicted =
            ladder.Count == 0
                ? Costs.Solve(option.Candidate, compiled, profile!)
                : 2 * Costs.Spent(ladder[^1]) * compiled.DerivativeCost / ladder[^1].Compiled.DerivativeCost;
        if (ladder.Count > 0 && predicted > 2 * budget)
            return null;
        double allowance = Math.Min(budget, Math.Max(8 * predicted, 2 * option.Cost) + (0.1 * Costs.PerSecond));
        string name = option.IsExact
            ? "all slow"
            : $"{(compiled.Partition.Slow.Length == 0 ? "nothing" : string.Join(", ", compiled.Partition.Slow))} slow, order {compiled.Layout.Order}";
        if (session.TryRun(compiled.Plan with { MaxWork = allowance }, $"Solving with {name}") is not { } attempt)
            return null;
        var totals = attempt.State.Totals;
        budget -= Costs.Spent(attempt);
        Log.Add(
            Invariant(
                $"{name}: {totals.PeakStates} states, {totals.Steps} steps, work {Costs.Spent(attempt):0.0e0} of {predicted:0.0e0} predicted{(attempt.Finished ? "" : $", stopped at time {attempt.State.Round.Time:G4}")}"
            )
        );
        if (attempt.Finished)
            return attempt;
        Failure = attempt.Failure;
        if (attempt.State.Stop == StopReason.TooMuchWork && ladder.Count == 0)
            (option.IsTried, option.Cost) = (
                false,
                allowance * Math.Clamp(session.Problem.End / attempt.State.Round.Time, 2, 30)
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
