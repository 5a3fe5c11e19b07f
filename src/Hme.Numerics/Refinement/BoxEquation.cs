using Hme.Numerics.Boxes;
using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>
/// The box solver's work on one problem. It can be given more budget, and then goes on from where it stopped. It leaves the
/// problem to the direct solver as soon as that looks cheaper, and where a law misbehaves.
/// </summary>
internal sealed class BoxEquation
{
    /// <summary>With more axes, nearly all of a box is empty corners.</summary>
    private const int MostAxes = 5;

    private const int MostSpecies = 16;

    /// <summary>Within these, all planes and tables of a box fit in one array.</summary>
    private const int MostReactions = 64;

    private const int MostStates = 1 << 23;

    /// <summary>Until so many nominal seconds are spent, a box's empty states are mostly the margin for its first steps.</summary>
    private const double SecondsToJudge = 2e-4;

    /// <summary>Growth is expected to add at most so many times what is left.</summary>
    private const double MostGrowth = 2;

    private readonly SolveContext context;
    private readonly WorkMeter work;
    private readonly BoxLattice? lattice;
    private readonly ExactOutputs outputs;
    private readonly List<WindowSample> history = [];
    private DirectAccuracy accuracy;
    private MovingBox? box;
    private int next;
    private int tightenings;

    public BoxEquation(SolveContext context)
    {
        this.context = context;
        work = context.Meter(0);
        accuracy = DirectAccuracy.For(context.Options.Tolerance);
        lattice = Serves(context) ? LatticeOf(context) : null;
        outputs = new(context, lattice is null ? context.Problem.Network : context.Network);
        MayFinish = lattice is not null;
    }

    /// <summary>Whether more work could still finish it.</summary>
    public bool MayFinish { get; private set; }

    /// <summary>The time up to which the equation has been solved.</summary>
    public double Time => box?.Time ?? 0;

    /// <summary>An answer whose lost states may carry part of a mean, if it gave up on a better one.</summary>
    public Solution? Untightened { get; private set; }

    public int Axes => lattice?.Axes ?? 0;

    public int States => box?.PeakStates ?? 0;

    public double Seconds => work.Spent / WorkMeter.PerSecond;

    /// <summary>The nominal seconds that the rest takes if the box stays as it is.</summary>
    public double SecondsLeft =>
        box is null || next == context.Problem.Times.Length
            ? 0
            : BoxWork.Solve(box.Box.States, lattice!.Moves.Length, box.TermsLeft(OutputsLeft), OutputsLeft)
                / WorkMeter.PerSecond;

    private int OutputsLeft => context.Problem.Times.Length - next;

    /// <summary>Returns null if so many nominal seconds are not enough, and as soon as it sees that.</summary>
    /// <param name="seconds">What this try may add.</param>
    /// <param name="mostLeft">It also stops when the rest, with the box growing on, would take more than this.</param>
    public Solution? TrySolve(double seconds, double mostLeft = double.PositiveInfinity)
    {
        if (!MayFinish)
            return null;
        double before = Seconds;
        work.Limit = work.Spent + (seconds * WorkMeter.PerSecond);
        Solution? solution = null;
        try
        {
            while (Advance(solution is null ? mostLeft : double.PositiveInfinity))
            {
                solution = Answer();
                if (outputs.TailFindings().Count == 0 || tightenings++ == ExactOutputs.MostTightenings)
                    break;
                box!.Dispose();
                history.Clear();
                (box, next) = (null, 0);
                accuracy = accuracy with { Loss = ExactOutputs.Tighter * accuracy.Loss };
            }
        }
        catch (OverBudgetException stop)
        {
            MayFinish = stop.Kind == BudgetKind.Work && (box is null || !IsDirectCheaper());
        }
        catch (ModelException)
        {
            // The series' noise may lie in a state where a rule has no value. The direct solver reports what is real.
            MayFinish = false;
        }
        finally
        {
            box?.Dispose();
        }
        if (!MayFinish)
            (Untightened, solution) = (solution, null);
        MayFinish &= solution is null;
        context.Spend(Seconds - before);
        context.Log.Add(
            Invariant(
                $"exact equation on a box: {States} states, work {Seconds:G2} s{(solution is null ? $", stopped at time {Time:G4}" : "")}"
            )
        );
        return solution;
    }

    /// <inheritdoc cref="ExactEquation.ForgoDigits"/>
    public void ForgoDigits() => accuracy = accuracy with { HasManyDigits = false };

    /// <summary>Leaves the problem to the direct solver.</summary>
    public void GiveUp() => MayFinish = false;

    private static bool Serves(SolveContext context) =>
        context is { Derivatives: null, Options.ForbidsExact: false, Rules.HasShortcuts: true }
        && context.Problem is { AsksForLimit: false, Counters.Length: 0, Start.PoissonSpecies.Length: 0 }
        && context.Problem.Network.Reactions.Length <= MostReactions
        && context.Problem.Network is { Events.Length: 0, ReadsTime: false, Species.Length: <= MostSpecies }
        && !Array.Exists(context.Network.Reactions, r =>
            Array.Exists(r.Reactants, term => MissingReactants.CanBeBlocked(r, term))
        );

    private static BoxLattice? LatticeOf(SolveContext context)
    {
        try
        {
            // The narrowest counts become the axes, and conservation laws give the rest.
            int[] widths = Bounds.Widths(context.NewPlan([]));
            var names = Enumerable.Range(0, widths.Length).OrderBy(i => widths[i] > 0 ? widths[i] : int.MaxValue);
            var partition = new Partition(context.NewPlan([.. names.Select(context.NameOf)]));
            return partition.Axes is > 0 and <= MostAxes ? new(context.Network, partition) : null;
        }
        catch (ModelException size) when (size.IsSizeLimit)
        {
            return null;
        }
    }

    /// <summary>Returns whether it reached the last time.</summary>
    private bool Advance(double mostLeft)
    {
        var problem = context.Problem;
        long mostStates = Math.Min(MostStates, ExactEquation.MaxStates(context));
        box ??= new(lattice!, problem.Start.Probabilities, problem.End, mostStates, work);
        while (next < problem.Times.Length)
        {
            if (problem.Times[next] <= box.Time)
            {
                var (counts, probabilities) = lattice!.List(box.Box, box.Plane);
                outputs.Record(next, new(counts, probabilities.Length, work), probabilities, box.Lost);
                next++;
                continue;
            }
            MayFinish = !IsDirectCheaper();
            double allowed = Math.Min(mostLeft / Growth(), (work.Limit / WorkMeter.PerSecond) - Seconds);
            if (!MayFinish || SecondsLeft > allowed)
                return false;
            box.Step(problem.Times[next], accuracy);
            if (history.Count == 0 || box.Time >= history[^1].Time + (problem.End / 200))
                history.Add(new(box.Time, box.Box.States));
            context.Report("Solving exactly", box.Time / problem.End, box.Box.States);
        }
        return true;
    }

    /// <summary>How many times dearer the rest is, if the box grows on for a while as in the latter half of its time.</summary>
    private double Growth()
    {
        double earlier = history.FindLast(sample => sample.Time <= Time / 2)?.States ?? States;
        double share = Math.Min(1, (context.Problem.End / Time) - 1);
        return earlier > 0 ? 1 + (share * Math.Clamp((box!.Box.States / earlier) - 1, 0, MostGrowth)) : 1;
    }

    /// <summary>Compares what is left with the direct solver's work on the states that hold probability.</summary>
    private bool IsDirectCheaper()
    {
        var shape = box!.Box;
        double held = shape.States * (Seconds < SecondsToJudge ? 1 : Math.Min(1, 2 * box.Filled));
        double face = held / shape.Length(shape.LineAxis);
        bool ByFactors(double states) => ExactCosts.ByFactorsInAll(states, face, OutputsLeft) < SecondsLeft;

        // Factors need all the states that the probability passes, which the rate equations show.
        return ExactCosts.BySeries(held, SecondsLeft / shape.States) < SecondsLeft
            || (ByFactors(held) && ByFactors(double.MaxNumber(held, context.MeanField.LikelyStates)));
    }

    private Solution Answer() =>
        outputs.ToSolution(
            outputs.Account(box!.StepError, []) with
            {
                SlowStates = Math.Max(1, box.PeakStates),
                Steps = box.Steps,
                Window = [.. history],
            }
        );
}
