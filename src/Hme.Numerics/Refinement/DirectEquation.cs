using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>The direct solver's work on one problem. It can be given more budget, and then goes on from where it stopped.</summary>
internal sealed class DirectEquation
{
    /// <summary>The Fisher information weighs the tails more than a cumulative distribution does.</summary>
    private const double DerivativeMargin = 0.3;

    /// <summary>The start is forgotten up to the longest return over the time. That must be this many times less than the tolerance.</summary>
    private const double MixingMargin = 10;

    /// <summary>The limit takes no steps, so it may lose their share too.</summary>
    private const double LimitLoss = 8;

    private readonly SolveContext context;
    private readonly ParameterDerivatives derivatives;
    private readonly ReactionNetwork network;
    private readonly StateSet states;
    private readonly ExactOutputs outputs;
    private DirectAccuracy accuracy;
    private StateVector? start;
    private Transient? transient;
    private Stationary? stationary;
    private StateVector? limit;
    private bool hasFiniteTimes;
    private bool settlesEarly;

    public DirectEquation(SolveContext context, bool hasManyDigits)
    {
        this.context = context;
        network = ReactionCounters.Add(context.Network, context.Problem.Counters);
        states = new(network, ExactEquation.MaxStates(context), context.Meter(0));
        outputs = new(context, network);
        bool rulesAreFixed = Array.TrueForAll(context.Problem.Reported, name =>
            !SolveContext.Quantity(network, name).ReadsSlots
        );
        derivatives = rulesAreFixed && context.Derivatives is { } asked ? asked : new([]);
        accuracy = DirectAccuracy.For((derivatives.Blocks > 1 ? DerivativeMargin : 1) * context.Options.Tolerance);
        accuracy = accuracy with { HasManyDigits = hasManyDigits };
    }

    /// <summary>What ended the last try, if it failed.</summary>
    public BudgetKind? Limit { get; private set; }

    public int States => states.Count;

    public double Seconds => states.Work.Spent / WorkMeter.PerSecond;

    /// <summary>The time up to which the equation has been solved.</summary>
    public double Time => transient?.Time ?? 0;

    /// <summary>Whether the network was found to repeat, so that most periods may be skipped.</summary>
    public bool IsPeriodic => transient?.IsPeriodic ?? false;

    /// <summary>Whether more work could still finish it.</summary>
    public bool MayFinish => Limit is null or BudgetKind.Work;

    /// <summary>The species whose counts span the widest range in the state set.</summary>
    public string Widest
    {
        get
        {
            (int Species, double Range) widest = (0, 0);
            for (int k = 0; k < states.Count; k++)
            {
                for (int i = 0; i < states.Species; i++)
                    widest =
                        Math.Abs(states[k][i] - states[0][i]) is var range && range > widest.Range
                            ? (i, range)
                            : widest;
            }
            return network.Species[widest.Species].Name;
        }
    }

    /// <inheritdoc cref="ExactEquation.TrySolve"/>
    public Solution? TrySolve(double seconds, bool rationsDerivatives)
    {
        double before = Seconds;
        states.Work.Limit = states.Work.Spent + (seconds * WorkMeter.PerSecond);
        Solution? solution = null;
        try
        {
            solution = Solve(rationsDerivatives);
            for (int pass = 0; pass < ExactOutputs.MostTightenings && outputs.TailFindings().Count > 0; pass++)
            {
                StartAgain(accuracy with { Loss = ExactOutputs.Tighter * accuracy.Loss });
                solution = Solve(rationsDerivatives);
            }
        }
        catch (OverBudgetException stop)
        {
            Limit = stop.Kind;
        }
        catch (ModelException size) when (size.IsSizeLimit)
        {
            Limit = BudgetKind.States;
        }
        context.Spend(Seconds - before);
        context.Log.Add(
            Invariant(
                $"exact equation: {States} states, work {Seconds:G2} s{(solution is null ? $", stopped at time {Time:G4}" : "")}"
            )
        );
        return solution;
    }

    private Solution Solve(bool rationsDerivatives)
    {
        var problem = context.Problem;
        start ??= StateVector.Start(states, problem.Start, derivatives.Blocks);
        double[] times = problem.FiniteTimes;
        if (settlesEarly && times.Length > 0)
            times = Array.FindAll(times, time =>
                time * context.Options.Tolerance < MixingMargin * LimitAndReturn().Return
            );
        if (times.Length > 0 && !hasFiniteTimes)
        {
            transient ??= new(states, network, derivatives.LawsOf(network), accuracy)
            {
                Progress = time => context.Report("Solving exactly", time / times[^1], States),
            };
            transient.RationsDerivatives = rationsDerivatives;
            transient.Run(start, times, Record);
            hasFiniteTimes = true;
        }
        for (int t = times.Length; t < problem.Times.Length; t++)
        {
            var (vector, longest) = LimitAndReturn();
            Record(t, vector.Widened(States));
            outputs.Lost[t] += double.IsFinite(problem.Times[t]) ? longest / problem.Times[t] : 0;
        }
        return outputs.ToSolution(Details());
    }

    private (StateVector Vector, double Return) LimitAndReturn()
    {
        if (limit is null)
        {
            context.Report("Solving for the limit", 0, States);
            var own = accuracy with { Loss = LimitLoss * accuracy.Loss };
            stationary ??= new(states, network, derivatives.LawsOf(network), own);
            limit = stationary.Run(start!.AfterEvents(states, null, 0, 0));
        }
        return (limit, stationary!.LongestReturn);
    }

    /// <summary>
    /// Lets far times take the limit, which needs fewer states since its loss does not add up over time. It is for a network
    /// whose rate equations come to rest at one point, and which therefore forgets its start.
    /// </summary>
    public void AllowLimitForFarTimes()
    {
        settlesEarly = true;
        transient = hasFiniteTimes ? transient : null;
    }

    /// <inheritdoc cref="ExactEquation.ForgoDigits"/>
    public void ForgoDigits()
    {
        if (States < DirectAccuracy.SmallSet && accuracy.HasManyDigits)
            StartAgain(accuracy with { HasManyDigits = false });
    }

    /// <summary>The state set is kept.</summary>
    private void StartAgain(DirectAccuracy other)
    {
        accuracy = other;
        (transient, stationary, limit, hasFiniteTimes) = (null, null, null, false);
    }

    private void Record(int output, StateVector vector)
    {
        var formulas = states.Structure.Formulas;
        outputs.Record(output, formulas, vector.Values.AsMemory(0, vector.Size), vector.Lost);
        foreach (var marginal in derivatives.Blocks > 1 ? outputs.Snapshots[output].Marginals : [])
        {
            double[] values = formulas.Evaluate(outputs.Quantity(marginal.Species), outputs.ClockAt(output));
            marginal.Attach(derivatives.Of(marginal, vector, values));
        }
    }

    private SolutionDetails Details()
    {
        List<int> blocked = [.. transient?.Checks.Blocked ?? [], .. stationary?.Checks.Blocked ?? []];
        bool restsOnSearch = (settlesEarly || stationary is { LooksForBasins: true }) && outputs.Lost[^1] > 0;
        return outputs.Account(transient?.StepError ?? 0, blocked.Select(j => new BlockedReaction(network, j))) with
        {
            Evidence = Evidence.ExactEquation | (restsOnSearch ? Evidence.BasinsCovered : 0),
            SlowStates = States,
            Steps = transient?.Steps ?? 1,
            Window = [.. transient?.History ?? []],
        };
    }
}
