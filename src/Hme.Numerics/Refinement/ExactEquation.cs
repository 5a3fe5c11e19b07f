using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>The direct solver's work on one problem. It can be given more budget, and then goes on from where it stopped.</summary>
internal sealed class ExactEquation
{
    /// <summary>A state, its jumps, its share of the factors and of a Krylov basis take about this much.</summary>
    private const double BytesPerState = 2000;

    /// <summary>Where lost states may carry part of a mean, the loss is cut by this factor, up to three times.</summary>
    private const double Tighter = 1e-2;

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
    private readonly Snapshot[] snapshots;
    private readonly double[] lost;
    private DirectAccuracy accuracy;
    private StateVector? start;
    private Transient? transient;
    private Stationary? stationary;
    private StateVector? limit;
    private bool hasFiniteTimes;
    private bool settlesEarly;

    public ExactEquation(SolveContext context)
    {
        this.context = context;
        network = ReactionCounters.Add(context.Network, context.Problem.Counters);
        states = new(network, MaxStates(context), context.Meter(0));
        snapshots = new Snapshot[context.Problem.Times.Length];
        lost = new double[snapshots.Length];
        bool rulesAreFixed = Array.TrueForAll(context.Problem.Reported, name =>
            !SolveContext.Quantity(network, name).ReadsSlots
        );
        derivatives = rulesAreFixed && context.Derivatives is { } asked ? asked : new([]);
        accuracy = DirectAccuracy.For((derivatives.Blocks > 1 ? DerivativeMargin : 1) * context.Options.Tolerance);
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
    public bool MayFinish =>
        Limit is null or BudgetKind.Work && Applies(context.Problem.Network) && !context.Options.ForbidsExact;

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

    /// <summary>A jump must lead to the same state at all times.</summary>
    public static bool Applies(ReactionNetwork network) =>
        EventParameters.Obstacle(network) is null
        && !Array.Exists(EventParameters.Remove(network, 0).Events, e =>
            e.Trigger.ReadsTime && e.Trigger.ReadsVariables
        );

    public static long MaxStates(SolveContext context) =>
        Math.Min(int.MaxValue / 64, context.Options.MaxStates ?? (long)(context.MemoryBytes / BytesPerState));

    /// <summary>Returns null if a limit strikes first.</summary>
    /// <param name="seconds">The nominal time that this try may add.</param>
    /// <param name="rationsDerivatives">See <see cref="Transient.RationsDerivatives"/>.</param>
    public Solution? TrySolve(double seconds, bool rationsDerivatives = false)
    {
        if (!MayFinish)
            return null;
        double before = Seconds;
        states.Work.Limit = states.Work.Spent + (seconds * WorkMeter.PerSecond);
        Solution? solution = null;
        try
        {
            solution = Solve(rationsDerivatives);
            for (int pass = 0; pass < 3 && TailFindings().Count > 0; pass++)
            {
                StartAgain(accuracy with { Loss = Tighter * accuracy.Loss });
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
        for (int t = times.Length; t < snapshots.Length; t++)
        {
            var (vector, longest) = LimitAndReturn();
            Record(t, vector.Widened(States));
            lost[t] += double.IsFinite(problem.Times[t]) ? longest / problem.Times[t] : 0;
        }
        return new Solution([.. snapshots], Details()).RepeatedBy(
            (model, from) =>
                context.Again(model, from).Exact.TrySolve(double.PositiveInfinity) ?? throw Automatic.NotRepeated()
        );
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

    /// <summary>Solves a small set to the tolerance alone, for when more digits have proved dear.</summary>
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
        var problem = context.Problem;
        double time = problem.Times[output];
        double clock = double.IsFinite(time) ? time : 0;
        Expr Quantity(string name) => SolveContext.Quantity(network, name);
        lost[output] = vector.Lost;
        snapshots[output] = new(
            time,
            Array.ConvertAll(problem.Reported, name =>
                StateSummaries.Marginal(states, vector, name, Quantity(name), clock)
            ),
            problem.Joint.Length > 0
                ? StateSummaries.Joint(states, vector, problem.Joint, Array.ConvertAll(problem.Joint, Quantity), clock)
                : null,
            vector.Size <= context.MaxTableStates ? StateSummaries.Table(states, vector, Followed()) : null
        );
        foreach (var marginal in derivatives.Blocks > 1 ? snapshots[output].Marginals : [])
            marginal.Attach(
                derivatives.Of(marginal, vector, states.Structure.Formulas.Evaluate(Quantity(marginal.Species), clock))
            );
    }

    private int[] Followed()
    {
        var followed = new List<int>();
        for (int i = 0; i < network.Species.Length; i++)
        {
            if (i >= context.Problem.Network.Species.Length || context.Part.Holds[i])
                followed.Add(i);
        }
        return [.. followed];
    }

    private List<Finding> TailFindings()
    {
        var findings = new List<Finding>();
        for (int t = 0; t < snapshots.Length && !context.HasExactMoments; t++)
        {
            foreach (var marginal in snapshots[t].Marginals)
            {
                if (RareStates.CarryMean(marginal, lost[t], context.Options.Tolerance))
                    findings.Add(new TailCarriesMean(marginal.Species, Vectors.Largest(lost)));
            }
        }
        return findings;
    }

    private SolutionDetails Details()
    {
        List<Finding> findings = [.. TailFindings(), .. FractionalRule.In(snapshots)];
        foreach (int reaction in (List<int>)[.. transient?.Checks.Blocked ?? [], .. stationary?.Checks.Blocked ?? []])
            findings.Add(new BlockedReaction(network, reaction));
        double error = Vectors.Largest(lost) + (transient?.StepError ?? 0);
        bool isMet = error <= context.Options.Tolerance;
        if (!isMet)
            findings.Add(new ToleranceMissed(context.Problem.Reported, context.Options.Tolerance, error, false));
        bool restsOnSearch = (settlesEarly || stationary is { LooksForBasins: true }) && lost[^1] > 0;
        return new(isMet ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet, SolutionMethod.Exact, Explanations.Exact)
        {
            ErrorEstimate = Math.Min(1, error),
            Evidence = Evidence.ExactEquation | (restsOnSearch ? Evidence.BasinsCovered : 0),
            LostProbability = Vectors.Largest(lost),
            Warnings = FindingText.Of(findings),
            Slow = Array.ConvertAll(Followed(), i => network.Species[i].Name),
            SlowStates = States,
            Steps = transient?.Steps ?? 1,
            Window = [.. transient?.History ?? []],
        };
    }
}
