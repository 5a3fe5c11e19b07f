namespace Hme.Numerics.Refinement;

/// <summary>
/// Reaches far times and the limit of a network with one attractor by the graded equation. Paths over the time in which the
/// rate equations settle give its axes.
/// </summary>
internal static class GradedFarTimes
{
    /// <summary>The paths last this many settling times.</summary>
    private const double SettlingTimes = 2;

    /// <summary>The nominal seconds that the paths may take.</summary>
    private const double PilotSeconds = 0.05;

    /// <summary>The equation is given up at this multiple of its predicted work.</summary>
    private const double Overrun = 2;

    public static Solution? TrySolve(SolveContext context)
    {
        var survey = context.MeanField;
        if (!context.Exact.MayFinish || !survey.IsFar)
            return null;
        if (!GradedEquation.Serves(context) || survey.Home is not { IsSettled: true } home)
            return null;
        double span = SettlingTimes * home.SettlingTime(0.02);
        double[] near = Array.FindAll(context.Problem.Times, time => time <= SettlingTimes * span);
        double[] far = context.Problem.Times[near.Length..];
        if (!(span > 0) || far.Length == 0)
            return null;
        var settling = context.ForShortSpan(context.Problem.With(times: [span]));
        if (!(Pilot.LeastSeconds(settling.MeanField.JumpsPerPath) < PilotSeconds))
            return null;
        var graded = new GradedEquation(settling, far);
        if (
            !double.IsFinite(graded.Seconds)
            || !graded.Beats(ExactCosts.Predict(settling).Directly)
            || !survey.HasOneAttractor
            || graded.TrySolve(Math.Min(context.Budget, Overrun * graded.SecondsIfPeaked)) is not { } late
        )
            return null;
        late = late.With(late.Account with { Evidence = late.Account.Evidence | Evidence.SingleBasin });
        return near.Length == 0 ? late
            : Automatic.TrySolve(context.ForShortSpan(context.Problem.With(times: near))) is { } early
                ? SolutionJoin.OverTime([early, late])
            : null;
    }
}
