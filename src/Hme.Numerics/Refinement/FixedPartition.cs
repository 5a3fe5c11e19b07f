namespace Hme.Numerics.Refinement;

/// <summary>Solves the one plan that the user named. No refinement follows, so the error is not estimated.</summary>
internal static class FixedPartition
{
    private const int DefaultOrder = 4;

    public static Solution Solve(Session session)
    {
        var slow = session.Problem.SlowNames(session.Options.Slow!);
        var plan = session.NewPlan(slow) with
        {
            Order = session.Options.Order ?? DefaultOrder,
            Widths = Widths(session, slow),
        };
        var attempt = session.Run(plan, "Solving")
            ?? throw new SolveException(
                "The time limit passed before the solve ended. Raise --time-limit, or name fewer species in --slow."
            );
        if (!attempt.Finished)
            throw new SolveException(attempt.Failure);
        var warnings = attempt.Warnings(session.Network, _ => true);
        if (attempt.Compiled.Partition.Slow[slow.Length..] is { Length: > 0 } added)
            warnings.Add(
                $"{string.Join(", ", added)} joined the slow species, since an event or a reported rule depends on exact counts."
            );
        string explanation = attempt.IsExact
            ? "Every species is slow, as asked: this is the master equation itself."
            : $"As asked, {(slow.Length == 0 ? "nothing is" : string.Join(", ", slow) + (slow.Length == 1 ? " is" : " are"))} slow, and the rest is described by moments up to order {plan.Order}.";
        return new(
            attempt.Snapshots,
            attempt.Account(SolutionStatus.Unchecked, explanation) with
            {
                Warnings = [.. warnings],
            }
        );
    }

    /// <summary>Shapes the tiles by conservation laws, and where those say nothing by a very short pilot.</summary>
    private static int[] Widths(Session session, string[] slow)
    {
        var (bounds, widths) = (Bounds.Widths(session.NewPlan([])), new int[slow.Length]);
        PilotStatistics? profile = null;
        for (int i = 0; i < slow.Length; i++)
        {
            int species = session.Network.IndexOf(slow[i]);
            widths[i] = species < 0 ? 0 : bounds[species];
            if (species >= 0 && widths[i] is 0 or > 64 && (profile ??= Pilot.Run(session, thorough: false)).IsComplete)
                widths[i] = (int)Math.Min(1e9, 1.4 * profile.Width(species));
        }
        return widths;
    }
}
