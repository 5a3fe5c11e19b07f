namespace Hme.Numerics;

/// <summary>How the answer may be computed.</summary>
public enum SolveMethod
{
    /// <summary>The hybrid master equation, or simulation where that is predicted to be cheaper.</summary>
    Auto,

    /// <summary>The hybrid master equation, up to the exact one; never sampling.</summary>
    Hybrid,

    /// <summary>Exact stochastic simulation, with as many paths as the tolerance needs.</summary>
    Simulation,

    /// <summary>The master equation itself, or an error that says how large it would be.</summary>
    Exact,
}

/// <summary>How reactions that leave the slow state alone move the fast variables.</summary>
public enum FastModel
{
    /// <summary>By their exact jumps.</summary>
    Jump,

    /// <summary>By drift and diffusion, as in the Fokker-Planck equation.</summary>
    Diffusion,
}

/// <summary>What stands in for the conditional moments above the order.</summary>
public enum Closure
{
    /// <summary>Higher cumulants are zero.</summary>
    Cumulant,

    /// <summary>Higher centred moments are zero.</summary>
    Central,
}

/// <summary>Settings of a solve. The defaults choose everything but the accuracy.</summary>
public sealed record SolveOptions
{
    /// <summary>The largest gap wanted between a reported cumulative distribution and the true one.</summary>
    public double Tolerance { get; init; } = 0.01;

    /// <summary>How the answer may be computed.</summary>
    public SolveMethod Method { get; init; }

    /// <summary>Fixes the partition, with no refinement: species, reactions, or the single word <c>all</c> or <c>none</c>.</summary>
    public IReadOnlyList<string>? Slow { get; init; }

    /// <summary>The order of the conditional moments, 1 to 8. With <see cref="Slow"/> the default is 4; without, this is the highest tried.</summary>
    public int? Order { get; init; }

    /// <summary>How fast reactions move the fast variables.</summary>
    public FastModel FastModel { get; init; }

    /// <summary>What stands in for moments above the order.</summary>
    public Closure Closure { get; init; }

    /// <summary>The species to report; by default all.</summary>
    public IReadOnlyList<string>? Species { get; init; }

    /// <summary>Two species, or reactions whose firings are counted, whose joint distribution is wanted.</summary>
    public (string First, string Second)? Joint { get; init; }

    /// <summary>The distribution at time 0; by default the model's own counts.</summary>
    public StartDistribution? Start { get; init; }

    /// <summary>Starts from the limit that the model reaches with the clock held at 0 and its events off.</summary>
    public bool PreEquilibrate { get; init; }

    /// <summary>Values that hold only while the model equilibrates. They imply <see cref="PreEquilibrate"/>.</summary>
    public IReadOnlyDictionary<string, double>? Before { get; init; }

    /// <summary>The number of threads; by default one for each core. It changes no bit of the result.</summary>
    public int? Threads { get; init; }

    /// <summary>The most slow states that a solve may hold; by default what fits in memory.</summary>
    public long? MaxStates { get; init; }

    /// <summary>How long the run may take. Refinement then stops with its best answer so far.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The model as it equilibrates before the start. It stands for <see cref="Before"/> where the model's file is not at hand.</summary>
    internal ReactionNetwork? Resting { get; init; }

    /// <summary>The most slow states in a block, which is what one actor owns.</summary>
    internal int? StatesPerBlock { get; init; }

    /// <summary>Keeps the table of slow states even when it is large.</summary>
    internal bool KeepSlowStates { get; init; }

    /// <summary>Keeps refinement from the exact equation, so that the error estimate can be tested on small models.</summary>
    internal bool ForbidsExact { get; init; }

    /// <summary>Selects the <see cref="Refinement.PlannerRules"/>. A job that release 0.1.0 stored has 0.</summary>
    internal int PlannerVersion { get; init; } = 1;

    /// <summary>Replaces the refinement's budget of work, unless it is 0.</summary>
    internal double WorkLimit { get; init; }
}
