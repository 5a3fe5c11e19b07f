namespace Hme.Numerics.Boxes;

/// <summary>
/// What shapes the boxes and their steps. These numbers change only the work: what a box loses is measured. They were fitted
/// to the counted work on the networks of the benchmark's <c>planner</c> command with other seeds, and the optimum is flat.
/// </summary>
internal static class BoxTuning
{
    /// <summary>A step may widen the box by this factor, and by so many states more.</summary>
    public const double Widening = 1.5;

    public const double FreeStates = 500;

    /// <summary>The first step is as long as so many jumps from the start.</summary>
    public const double FirstJumps = 3;

    /// <summary>A step is at most so many times as long as the one before.</summary>
    public const double LongerStep = 3;

    /// <summary>A step is kept unless it loses so many times its share.</summary>
    public const double ToleratedLoss = 2;

    /// <summary>What may lie beyond the edges, over the least loss that a step is allowed. The faces lie well beyond them.</summary>
    public const double BeyondEdges = 3;

    /// <summary>An edge is expected to move at most so many times as fast as in the step before.</summary>
    public const double Acceleration = 2.5;

    /// <summary>The margin for paths that leave and would come back, in lengths over which the tail falls by e.</summary>
    public const double VisitMargin = 0.7;
}
