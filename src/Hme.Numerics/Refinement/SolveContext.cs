using Hme.Numerics.Direct;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>One question to the solver, with its engine and budgets, and what the strategies have learnt of it so far.</summary>
internal sealed class SolveContext
{
    /// <summary>Up to this size the slow states are listed without being asked for.</summary>
    private const long TableRows = 20_000;

    /// <summary>The memory that a solve may take when the user did not choose its plan.</summary>
    private const double RefinementBytes = 2e9;

    /// <summary>The nominal seconds that all attempts may take when the user sets no time limit.</summary>
    private const double DefaultSeconds = 240;

    /// <summary>A difference of two answers magnifies their errors.</summary>
    private const double FinerForDifferences = 0.05;

    private const int MillisecondsBetweenReports = 50;

    private readonly IEngine engine;
    private readonly SolveContext? whole;
    private ReactionNetwork? network;
    private Subnetwork? part;
    private ExactEquation? exact;
    private PilotStatistics? pilot;
    private MeanFieldSurvey? meanField;
    private ClosureCheck? closureCheck;
    private double spent;
    private double ration = double.PositiveInfinity;
    private long reported;

    public SolveContext(
        Problem problem,
        SolveOptions options,
        IEngine engine,
        IProgress<SolveProgress>? progress,
        CancellationToken deadline,
        CancellationToken cancellation
    )
    {
        Problem = Reduced(problem, options);
        Options = options;
        this.engine = engine;
        Progress = progress;
        Deadline = deadline;
        Cancellation = cancellation;
    }

    private SolveContext(SolveContext whole, Problem problem, SolveOptions options)
        : this(problem, options, whole.engine, whole.Progress, whole.Deadline, whole.Cancellation)
    {
        this.whole = whole;
        Log = whole.Log;
        ExactMoments = whole.ExactMoments;
        LeavesSamplingToCaller = whole.LeavesSamplingToCaller;
        KeptSlow = whole.KeptSlow;
        Hints = whole.Hints;
        IsShortSpan = whole.IsShortSpan;
    }

    /// <summary>Without what the answer does not depend on, unless the user asked for the slow states of the whole.</summary>
    public Problem Problem { get; }

    public LabelHints? Hints { get; init; }

    /// <summary>Set where the direct solver is to solve the sensitivity equations too. Other questions do not inherit it.</summary>
    public ParameterDerivatives? Derivatives { get; set; }

    public SolveOptions Options { get; }

    public IProgress<SolveProgress>? Progress { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>Ends with the caller's token or the time limit.</summary>
    public CancellationToken Deadline { get; }

    /// <summary>One line for each solve that was tried.</summary>
    public List<string> Log { get; } = [];

    /// <summary>For a linear network, what will replace the answer's means and standard deviations.</summary>
    public ExactMoments? ExactMoments { get; set; }

    public bool HasExactMoments => ExactMoments?.AreKnown ?? false;

    /// <summary>Species that every label must hold.</summary>
    public int[] KeptSlow { get; set; } = [];

    /// <summary>Set for a span that was itself chosen as the time to relax, or lies within it.</summary>
    public bool IsShortSpan { get; set; }

    /// <summary>Set for one of several parts: if any needs paths, those of the whole network serve all.</summary>
    public bool LeavesSamplingToCaller { get; set; }

    /// <summary>Whether its parts have been tried one by one.</summary>
    public bool IsSplit { get; set; }

    /// <summary>Set when the distribution is known to be too wide for any table, so that no other strategy need be tried.</summary>
    public bool IsBeyondReach { get; set; }

    /// <summary>The best answer that missed the tolerance.</summary>
    public Solution? Fallback { get; private set; }

    /// <summary>Why the last solve that failed did so.</summary>
    public string? Failure { get; set; }

    /// <summary>The model with whole-numbered variables only.</summary>
    public ReactionNetwork Network =>
        network ??= EventParameters.Remove(Problem.Network, Problem.FiniteTimes is [.., var last] ? last : 0);

    /// <summary>The part of the network that the answer depends on.</summary>
    public Subnetwork Part =>
        part ??= new(
            Problem.Network,
            Options.KeepSlowStates || Options.Slow is not null
                ? [.. Problem.Network.SpeciesNames, .. Problem.Joint]
                : [.. Problem.Reported, .. Problem.Joint]
        );

    public ExactEquation Exact => exact ??= new(this);

    public PlannerRules Rules => PlannerRules.Of(Options);

    public GradedEquation Graded => field ??= new(this);

    public NarrowPeaks NarrowPeaks => field ??= new(this);

    public PilotStatistics Pilot => pilot ??= Refinement.Pilot.Survey(this);

    public ClosureCheck ClosureCheck => closureCheck ??= ClosureCheck.Of(this);

    public MeanFieldSurvey MeanField => meanField ??= new(this);

    /// <summary>The nominal seconds of work that are left.</summary>
    public double Budget => whole?.Budget ?? Math.Max(0, Math.Min(TotalBudget, ration) - spent);

    /// <summary>Whether the budget was cut, so that it also holds for simulation.</summary>
    public bool IsRationed => whole?.IsRationed ?? double.IsFinite(ration);

    /// <summary>The points of a sweep, which alone have hints, list no slow states.</summary>
    public long MaxTableStates =>
        Options.KeepSlowStates ? long.MaxValue
        : Hints is null ? TableRows / Problem.Times.Length
        : 0;

    /// <summary>A fixed partition or method is the user's own choice, so it may take more.</summary>
    public double MemoryBytes =>
        Math.Min(
            Options.Slow is null && Options.Method != SolveMethod.Exact ? RefinementBytes : double.MaxValue,
            0.6 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes
        );

    /// <summary>The work is only nominal, so under a time limit the clock is left to decide.</summary>
    private double TotalBudget =>
        Options.WorkLimit > 0 ? Options.WorkLimit / Costs.PerSecond
        : Options.TimeLimit is { } limit ? Math.Max(DefaultSeconds, 10 * limit.TotalSeconds)
        : DefaultSeconds;

    /// <summary>A species or a rule as a formula on the counts.</summary>
    public static Expr Quantity(ReactionNetwork network, string name) =>
        Array.Find(network.Derived, rule => rule.Name == name)?.Amount ?? Expr.Variable(network.IndexOf(name));

    /// <summary>Another question under the same budgets.</summary>
    public SolveContext For(Problem problem, SolveOptions? options = null) => new(this, problem, options ?? Options);

    /// <summary>See <see cref="IsShortSpan"/>.</summary>
    public SolveContext ForShortSpan(Problem problem, SolveOptions? options = null) =>
        new(this, problem, options ?? Options) { IsShortSpan = true };

    /// <summary>The same question of the model with other values, to be answered in the same way but more finely.</summary>
    public SolveContext Again(ReactionNetwork model, StartDistribution start) =>
        For(
            Problem.With(model, start: start),
            Options with
            {
                Tolerance = Math.Max(1e-9, FinerForDifferences * Options.Tolerance),
            }
        );

    /// <summary>A budget of so many nominal seconds, which also ends with the time limit.</summary>
    public WorkMeter Meter(double seconds) =>
        new(Cancellation) { Limit = seconds * WorkMeter.PerSecond, Deadline = Deadline };

    /// <summary>Leaves only so many more nominal seconds, for work that was not asked for by name.</summary>
    public void Ration(double seconds)
    {
        ration = spent + seconds;
        whole?.Ration(seconds);
    }

    public void Spend(double seconds)
    {
        spent += seconds;
        whole?.Spend(seconds);
    }

    /// <summary>Returns an answer that met the tolerance. One that did not is kept in case no strategy does better.</summary>
    public Solution? Accept(Solution? answer)
    {
        if (answer is null || answer.Status != SolutionStatus.ToleranceNotMet)
            return answer;
        Fallback = Fallback?.ErrorEstimate <= answer.ErrorEstimate ? Fallback : answer;
        return null;
    }

    public void Report(string activity, double fraction, long states)
    {
        if (Progress is null || Environment.TickCount64 - reported < MillisecondsBetweenReports)
            return;
        reported = Environment.TickCount64;
        Progress.Report(new(activity, double.IsFinite(fraction) ? fraction : 1, states));
    }

    public Plan NewPlan(string[] slow) =>
        new(Network, Problem.Times, slow)
        {
            Start = Problem.Start,
            FastModel = Options.FastModel,
            Closure = Options.Closure,
            Reported = Problem.Reported,
            Joint = Problem.Joint,
            StatesPerBlock = Options.StatesPerBlock ?? 0,
            MaxTableStates = MaxTableStates,
        };

    /// <summary>The counts are the species, then the reactions that the joint counts.</summary>
    public string NameOf(int count) =>
        count < Network.Species.Length ? Network.Species[count].Name : Problem.Counters[count - Network.Species.Length];

    public int CountOf(string name) =>
        Network.IndexOf(name) is >= 0 and var species
            ? species
            : Network.Species.Length + Array.IndexOf(Problem.Counters, name);

    /// <summary>The user's limit, or else what fits in memory.</summary>
    public long MaxStates(CompiledPlan compiled) => Options.MaxStates ?? (long)(MemoryBytes / compiled.BytesPerState);

    /// <summary>Runs a plan that refinement chose. A limit that it meets is no fault of the user's, and gives null.</summary>
    public Attempt? TryRun(Plan plan, string activity)
    {
        try
        {
            return Run(plan, activity);
        }
        catch (ModelException limit) when (limit.IsSizeLimit)
        {
            return null;
        }
    }

    /// <summary>Returns null if the time limit passed.</summary>
    public Attempt? Run(Plan plan, string activity)
    {
        var compiled = new CompiledPlan(plan with { MaxStates = MaxStates(new(plan)) });
        try
        {
            var state = engine.Run(compiled, (time, states) => Report(activity, time / Problem.End, states), Deadline);
            return state.Stop == StopReason.Fault ? throw new ModelException(state.Message!) : new(compiled, state);
        }
        catch (OperationCanceledException) when (!Cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    private static Problem Reduced(Problem problem, SolveOptions options)
    {
        if (options.KeepSlowStates || options.Slow is not null || options.Method == SolveMethod.Simulation)
            return problem;
        var part = new Subnetwork(problem.Network, [.. problem.Reported, .. problem.Joint]);
        var reduced = part.Network;
        var start = part.Restrict(problem.Start);
        return ReferenceEquals(reduced, problem.Network) && problem.Start == start
            ? problem
            : problem.With(reduced, start: start);
    }
}
