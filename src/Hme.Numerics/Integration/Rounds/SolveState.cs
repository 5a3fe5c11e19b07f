namespace Hme.Numerics.Integration;

/// <summary>Why a solve stopped. The numbers are stored in checkpoints: add, never renumber.</summary>
internal enum StopReason : byte
{
    Running = 0,
    Finished = 1,
    TooManyStates = 2,
    TooMuchWork = 3,

    /// <summary>The step shrank to nothing, as when a closure blows up.</summary>
    Diverged = 4,

    /// <summary>The model is at fault.</summary>
    Fault = 5,
}

/// <summary>All that a solve controller knows: a checkpoint while it runs, and the outcome once it has stopped.</summary>
/// <param name="Stop">Whether and why it stopped.</param>
/// <param name="Message">The cause, for a fault.</param>
/// <param name="Round">The round now open.</param>
/// <param name="Window">The tiles of that round.</param>
/// <param name="Totals">What has been counted so far.</param>
/// <param name="StepHistory">What the step controller has learnt.</param>
/// <param name="Maxima">The largest value of each of the reports' maxima over the accepted steps.</param>
/// <param name="Outputs">The merged report of each output time passed.</param>
/// <param name="History">The window's size over time.</param>
internal sealed record SolveState(
    StopReason Stop,
    string? Message,
    Round Round,
    GridIndex[] Window,
    SolveTotals Totals,
    StepHistory StepHistory,
    double[] Maxima,
    RoundReport[] Outputs,
    WindowSample[] History
);

/// <summary>The running totals of a solve.</summary>
/// <param name="Steps">Accepted steps.</param>
/// <param name="Rejected">Rejected steps.</param>
/// <param name="States">The window's size now.</param>
/// <param name="PeakStates">Its largest size.</param>
/// <param name="StateDerivatives">Derivatives evaluated, summed over slow states.</param>
/// <param name="Lost">The probability that left the window.</param>
/// <param name="Created">The probability that the paper's printed rule made.</param>
/// <param name="StepError">The sum of the accepted steps' error estimates.</param>
internal sealed record SolveTotals(
    long Steps,
    long Rejected,
    long States,
    long PeakStates,
    double StateDerivatives,
    double Lost,
    double Created,
    double StepError
);

/// <summary>A block as it stands at the start of a round: the tiles that it knows of, and the values of its own.</summary>
internal sealed record BlockState(GridIndex[] Known, TileState[] Tiles);

internal sealed record TileState(GridIndex Cell, double[] Values);
