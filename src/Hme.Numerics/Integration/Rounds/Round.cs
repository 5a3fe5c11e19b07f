namespace Hme.Numerics.Integration;

/// <summary>What a round does. The numbers are stored in checkpoints: add, never renumber.</summary>
internal enum Scheme : byte
{
    /// <summary>No step: the blocks only look at their state.</summary>
    Diagnostics = 0,

    /// <summary>No step: the blocks reconstruct their distributions.</summary>
    Output = 1,

    /// <summary>The events that time triggers move the states.</summary>
    Events = 2,

    Euler = 3,

    /// <summary>Explicit, of order 4, and keeping probabilities positive.</summary>
    Explicit = 4,

    /// <summary>Runge-Kutta-Chebyshev, for stiffness among slow states.</summary>
    Chebyshev = 5,

    /// <summary>Implicit in the fast reactions and explicit in the slow ones.</summary>
    Imex = 6,

    /// <summary>Explicit, of order 2, and keeping probabilities positive at least cost.</summary>
    Chain = 7,
}

/// <summary>The solve controller's order to every block: settle the last round, change the window, then try one step.</summary>
/// <param name="Number">Counts up from 0.</param>
/// <param name="Scheme">What to do.</param>
/// <param name="Stages">The number of derivatives, each followed by an exchange between neighbours; it may be 0.</param>
/// <param name="Time">Where the step starts.</param>
/// <param name="Step">Its length.</param>
internal sealed record Round(long Number, Scheme Scheme, int Stages, double Time, double Step)
{
    /// <summary>Whether the last round's trial is accepted.</summary>
    public bool Commit { get; init; }

    public GridIndex[] Added { get; init; } = [];

    public GridIndex[] Removed { get; init; } = [];

    public AddedMoments[] Seeds { get; init; } = [];

    /// <summary>The point about which the fast variables' powers are taken.</summary>
    public double[] Reference { get; init; } = [];

    /// <summary>The fast variables' spread, which weighs their moments' errors.</summary>
    public double[] Scale { get; init; } = [];

    /// <summary>The times between which no law or trigger switches. The step lies between them.</summary>
    public double SegmentStart { get; init; }

    public double SegmentEnd { get; init; }

    /// <summary>Nearly empty states that are faster than this are slowed down to it.</summary>
    public double RateCap { get; init; }

    /// <summary>The probability from which a state counts in setting the cap.</summary>
    public double Significance { get; init; }

    /// <summary>The flow of probability per unit of time for which a tile is wanted.</summary>
    public double Pressure { get; init; }

    /// <summary>Whether an output round also lists its slow states.</summary>
    public bool WantsTable { get; init; }

    /// <summary>The time at a fraction of the step, kept on this segment's side of a switch.</summary>
    public double TimeAt(double fraction) => Math.Max(SegmentStart, Math.Min(Time + (fraction * Step), SegmentEnd));
}

/// <summary>Partial moments, about the round's reference, to be added to one slow state.</summary>
internal sealed record AddedMoments(int[] Label, double[] Moments);
