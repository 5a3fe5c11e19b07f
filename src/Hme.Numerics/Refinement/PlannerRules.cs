namespace Hme.Numerics.Refinement;

/// <summary>
/// What differs between the planner's versions. A checkpoint is found by its plan, budget included, so a stored job must be
/// planned as when it began.
/// </summary>
/// <param name="Orders">The orders of moments that a label goes through.</param>
/// <param name="Setup">The work of compiling a plan and starting it.</param>
/// <param name="FineFit">The work of fitting one of the likeliest states, which is done closely and at every count.</param>
/// <param name="MissedLabel">Added to each label's price, since one that misses goes through more orders than were predicted.</param>
/// <param name="LoneState">The work of a plan with nothing slow, over what the kernel counts.</param>
/// <param name="TimedExits">The first clock ticks in the slow states that are left less often than this in one relaxation time.</param>
/// <param name="HasShortcuts">Whether all is used that version 0 lacks: the graded equation, trackers, sides, resting observers, moments alone and early ends.</param>
internal sealed record PlannerRules(
    int[] Orders,
    double Setup,
    double FineFit,
    double MissedLabel,
    double LoneState,
    double TimedExits,
    bool HasShortcuts
)
{
    private static readonly PlannerRules[] ByVersion =
    [
        new([2, 4, 6], 0.012 * Costs.PerSecond, 0, 0, 1, 1, HasShortcuts: false),
        new(
            [2, 4, 6, 8],
            0.001 * Costs.PerSecond,
            8e-6 * Costs.PerSecond,
            0.02 * Costs.PerSecond,
            12,
            1.5,
            HasShortcuts: true
        ),
    ];

    public static PlannerRules Of(SolveOptions options) =>
        ByVersion[Math.Clamp(options.PlannerVersion, 0, ByVersion.Length - 1)];
}
