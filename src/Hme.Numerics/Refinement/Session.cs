using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>One call of the solver: its question, its engine and its budgets.</summary>
internal sealed class Session : IDisposable
{
    /// <summary>Up to this size the slow states are listed without being asked for.</summary>
    private const long TableRows = 20_000;

    /// <summary>The memory that a window may take when refinement chose it.</summary>
    private const double RefinementBytes = 1e9;

    private readonly IEngine engine;
    private readonly CancellationTokenSource deadline;
    private ReactionNetwork? network;

    public Session(
        Problem problem,
        SolveOptions options,
        IEngine engine,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellation
    )
    {
        (Problem, Options, this.engine, Progress, Cancellation) = (problem, options, engine, progress, cancellation);
        deadline = Problem.Deadline(options.TimeLimit, cancellation);
    }

    public Problem Problem { get; }

    public SolveOptions Options { get; }

    public IProgress<SolveProgress>? Progress { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>Ends with the caller's token or the time limit.</summary>
    public CancellationToken Deadline => deadline.Token;

    /// <summary>The model with whole-numbered variables only.</summary>
    public ReactionNetwork Network => network ??= EventParameters.Remove(Problem.Network, Problem.End);

    public Plan NewPlan(string[] slow) =>
        new(Network, Problem.Times, slow)
        {
            Start = Problem.Start,
            FastModel = Options.FastModel,
            Closure = Options.Closure,
            Reported = Problem.Reported,
            Joint = Problem.Joint,
            StatesPerBlock = Options.StatesPerBlock ?? 0,
            MaxTableStates = Options.KeepSlowStates ? long.MaxValue : TableRows / Problem.Times.Length,
        };

    /// <summary>The counts are the species, then the reactions that the joint counts.</summary>
    public string NameOf(int count) =>
        count < Network.Species.Length ? Network.Species[count].Name : Problem.Counters[count - Network.Species.Length];

    public int CountOf(string name) =>
        Network.IndexOf(name) is >= 0 and var species
            ? species
            : Network.Species.Length + Array.IndexOf(Problem.Counters, name);

    /// <summary>The user's limit, or else what fits in memory. A fixed partition is the user's own choice, so it gets more.</summary>
    public long MaxStates(CompiledPlan compiled) =>
        Options.MaxStates
        ?? (long)(
            Math.Min(
                Options.Slow is null ? RefinementBytes : double.MaxValue,
                0.6 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes
            ) / compiled.BytesPerState
        );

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
        long reported = 0;
        void Report(double time, long states)
        {
            if (Environment.TickCount64 - reported < 50)
                return;
            reported = Environment.TickCount64;
            Progress?.Report(new(activity, Problem.End > 0 ? time / Problem.End : 1, states));
        }
        try
        {
            var state = engine.Run(compiled, Report, Deadline);
            return state.Stop == StopReason.Fault ? throw new ModelException(state.Message!) : new(compiled, state);
        }
        catch (OperationCanceledException) when (!Cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    public void Dispose() => deadline.Dispose();
}
