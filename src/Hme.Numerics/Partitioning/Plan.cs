namespace Hme.Numerics.Partitioning;

/// <summary>One fixed solve: everything that an engine needs, and nothing that it may choose.</summary>
/// <param name="Network">The model, with any tags and clock added as species.</param>
/// <param name="Times">The output times, ascending.</param>
/// <param name="Slow">The species, and the reactions whose firings are counted, that make the label.</param>
internal sealed record Plan(ReactionNetwork Network, double[] Times, string[] Slow)
{
    public StartDistribution Start { get; init; } = StartDistribution.Point;

    public int Order { get; init; } = 4;

    public FastModel FastModel { get; init; }

    public Closure Closure { get; init; }

    /// <summary>The species whose marginals are wanted.</summary>
    public string[] Reported { get; init; } = [];

    /// <summary>Two species or reactions, or none.</summary>
    public string[] Joint { get; init; } = [];

    public Clock? Clock { get; init; }

    /// <summary>For each name in <see cref="Slow"/>, about how many values it holds at one time; 0 or absent if unknown. It only shapes the tiles.</summary>
    public int[] Widths { get; init; } = [];

    /// <summary>The most slow states in a block; 0 leaves it to the job.</summary>
    public int StatesPerBlock { get; init; }

    /// <summary>The error in probability that the steps and the window may add.</summary>
    public double Accuracy { get; init; } = 1e-7;

    public long MaxStates { get; init; } = long.MaxValue;

    /// <summary>The most arithmetic operations, as the solve controller counts them.</summary>
    public double MaxWork { get; init; } = double.PositiveInfinity;

    /// <summary>The table of slow states is kept while the window is no larger than this.</summary>
    public long MaxTableStates { get; init; }

    public PaperRule? Paper { get; init; }
}

/// <summary>A slow species that returns to 0 whenever one of the reactions <paramref name="ResetBy"/> fires.</summary>
internal sealed record Clock(int Species, int[] ResetBy);

/// <summary>
/// Algorithm 1 of the paper, for a label of one counter: Euler steps of length <paramref name="Step"/>, and a window that
/// gains the next state, up to <paramref name="Limit"/>, when its last one holds more than <paramref name="Threshold"/>.
/// A new state starts empty, or under <paramref name="PrintedStart"/> with Σp / (|D| + 1) and the last state's moments.
/// </summary>
internal sealed record PaperRule(double Step, double Threshold, int Limit, bool PrintedStart);
