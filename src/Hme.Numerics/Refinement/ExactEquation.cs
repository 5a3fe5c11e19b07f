using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>
/// The exact equation of one problem, by the box solver where that serves and looks cheaper, and otherwise by the direct
/// solver. It can be given more budget, and then goes on from where it stopped.
/// </summary>
internal sealed class ExactEquation(SolveContext context)
{
    /// <summary>A state, its jumps, its share of the factors and of a Krylov basis take about this much.</summary>
    private const double BytesPerState = 2000;

    private DirectEquation? direct;
    private bool hasManyDigits = true;

    public BoxEquation Box { get; } = new(context);

    public DirectEquation Direct => direct ??= new(context, hasManyDigits);

    /// <summary>The nominal seconds that both solvers have taken.</summary>
    public double Seconds => Box.Seconds + (direct?.Seconds ?? 0);

    /// <inheritdoc cref="DirectEquation.IsPeriodic"/>
    public bool IsPeriodic => direct?.IsPeriodic ?? false;

    /// <summary>Whether more work could still finish it.</summary>
    public bool MayFinish => Box.MayFinish || MayFinishDirectly;

    private bool MayFinishDirectly =>
        Applies(context.Problem.Network) && !context.Options.ForbidsExact && Direct.MayFinish;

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
    /// <param name="rationsDerivatives">See <see cref="Numerics.Direct.Transient.RationsDerivatives"/>.</param>
    public Solution? TrySolve(double seconds, bool rationsDerivatives = false)
    {
        double before = Seconds;
        return Box.TrySolve(seconds) ?? TrySolveDirectly(seconds - (Seconds - before), rationsDerivatives);
    }

    /// <summary>As <see cref="TrySolve"/>, with no more work on the box.</summary>
    public Solution? TrySolveDirectly(double seconds, bool rationsDerivatives = false) =>
        (MayFinishDirectly ? Direct.TrySolve(seconds, rationsDerivatives) : null) ?? Box.Untightened;

    /// <summary>Keeps to the solver that the pilot shows to be cheaper, and returns the nominal seconds that it still needs.</summary>
    public double Choose()
    {
        var (directly, onBox) = ExactCosts.Predict(context);
        if (directly < onBox)
            Box.GiveUp();
        return Math.Min(directly, onBox);
    }

    /// <inheritdoc cref="DirectEquation.AllowLimitForFarTimes"/>
    public void AllowLimitForFarTimes()
    {
        Box.GiveUp();
        Direct.AllowLimitForFarTimes();
    }

    /// <summary>Solves a small set to the tolerance alone, for when more digits have proved dear.</summary>
    public void ForgoDigits()
    {
        hasManyDigits = false;
        Box.ForgoDigits();
        direct?.ForgoDigits();
    }
}
