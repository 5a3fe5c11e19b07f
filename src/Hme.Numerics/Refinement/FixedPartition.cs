namespace Hme.Numerics.Refinement;

/// <summary>Solves the one plan that the user named. No refinement follows, so the error is not estimated.</summary>
internal static class FixedPartition
{
    private const int DefaultOrder = 4;

    public static Solution Solve(SolveContext context)
    {
        if (context.Problem.AsksForLimit)
            return WithLimit(context);
        var slow = context.Problem.SlowNames(context.Options.Slow!);
        var plan = context.NewPlan(slow) with
        {
            Order = context.Options.Order ?? DefaultOrder,
            Widths = Widths(context, slow),
        };
        var attempt = context.Run(plan, "Solving")
            ?? throw new SolveException(
                "The time limit passed before the solve ended. Raise --time-limit, or name fewer species in --slow."
            );
        if (!attempt.Finished)
            throw new SolveException(attempt.Failure);
        var findings = attempt.Findings(context, _ => true);
        if (attempt.Compiled.Partition.Slow[slow.Length..] is { Length: > 0 } added)
            findings.Add(new SpeciesMadeSlow(added));
        string explanation = Explanations.Fixed(attempt.IsExact, slow, plan.Order);
        return new Solution(
            attempt.Snapshots,
            attempt.Account(SolutionStatus.Unchecked, explanation) with
            {
                Warnings = FindingText.Of(findings),
            }
        ).RepeatedBy((model, start) => Solve(context.Again(model, start)));
    }

    /// <summary>The finite times are solved as always, and the limit from a span in which the network relaxes.</summary>
    private static Solution WithLimit(SolveContext context)
    {
        var problem = context.Problem;
        var limit = context.For(problem.With(times: [double.PositiveInfinity]));
        limit.MeanField.RequireLimit();
        bool isExact = problem.SlowNames(context.Options.Slow!).Length >= problem.Network.Species.Length;
        var solution = (isExact ? limit.Exact.TrySolve(double.PositiveInfinity) : RelaxedNetwork.TrySolve(limit))
            ?? throw new SolveException(
                "The limit cannot be found with this partition: the network has several basins, or does not settle. Leave out --slow."
            );
        return problem.Times.Length == 1
            ? solution
            : SolutionJoin.OverTime([Solve(context.For(problem.With(times: problem.FiniteTimes))), solution]);
    }

    /// <summary>Shapes the tiles by conservation laws, and where those say nothing by a very short pilot.</summary>
    private static int[] Widths(SolveContext context, string[] slow)
    {
        var (bounds, widths) = (Bounds.Widths(context.NewPlan([])), new int[slow.Length]);
        PilotStatistics? profile = null;
        for (int i = 0; i < slow.Length; i++)
        {
            int species = context.Network.IndexOf(slow[i]);
            widths[i] = species < 0 ? 0 : bounds[species];
            if (species >= 0 && widths[i] is 0 or > 64 && (profile ??= Pilot.Brief(context)).IsComplete)
                widths[i] = (int)Math.Min(1e9, 1.4 * profile.Width(species));
        }
        return widths;
    }
}
