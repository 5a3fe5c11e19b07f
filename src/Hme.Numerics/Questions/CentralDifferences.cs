namespace Hme.Numerics.Questions;

/// <summary>Differentiates an answer that the sensitivity equations did not cover, by solving the same plan again on both sides of each value.</summary>
internal static class CentralDifferences
{
    /// <summary>A step moves a count that is proportional to the parameter by this share of its standard deviation.</summary>
    private const double Move = 0.03;

    private const double LargestStep = 0.01;

    /// <summary>A step that moves a cumulative distribution further than this is taken again, shorter.</summary>
    private const double LargestGap = 0.1;

    public static Solution Complete(Solution solution, ReactionNetwork network, StartDistribution start)
    {
        var missing = solution.Snapshots.SelectMany(s => s.Marginals).Where(m => m.Sensitivities.Count == 0).ToList();
        if (missing.Count == 0)
            return solution;
        var repeat = solution.Repeat
            ?? throw new SolveException(
                "This answer cannot be differentiated: it needs paths or a burn-in. Ask for fewer --species, or leave out --sensitivity."
            );
        double step = Math.Min(
            LargestStep,
            Move * missing.Select(m => m.StandardDeviation > 0 ? m.StandardDeviation / Math.Abs(m.Mean) : 1).Min()
        );
        var sides = Array.ConvertAll(network.Free, parameter =>
            Sides(parameter, step, own => repeat(own, start), network)
        );
        for (int t = 0; t < solution.Snapshots.Count; t++)
        {
            for (int i = 0; i < solution.Snapshots[t].Marginals.Count; i++)
            {
                var marginal = solution.Snapshots[t].Marginals[i];
                if (marginal.Sensitivities.Count == 0)
                    marginal.Attach([
                        .. sides.Select(
                            (side, k) =>
                                Slope(
                                    network.Free[k].Name,
                                    marginal,
                                    side.Low.Snapshots[t].Marginals[i],
                                    side.High.Snapshots[t].Marginals[i],
                                    side.Width
                                )
                        ),
                    ]);
            }
        }
        return solution.With(
            solution.Account with
            {
                Explanation = $"{solution.Explanation} {Refinement.Explanations.Differences}",
            }
        );
    }

    /// <summary>A value of 0 cannot be lowered, since it may be a rate.</summary>
    private static (Solution Low, Solution High, double Width) Sides(
        Model.FreeParameter parameter,
        double step,
        Func<ReactionNetwork, Solution> solve,
        ReactionNetwork network
    )
    {
        Solution At(double value) =>
            solve(network.WithValues(new Dictionary<string, double> { [parameter.Name] = value }));
        for (int tries = 1; ; tries++)
        {
            double low = parameter.Value * (1 - step);
            double high = parameter.Value == 0 ? step * step : parameter.Value * (1 + step);
            var (below, above) = (At(low), At(high));
            double gap = below
                .Snapshots.Zip(above.Snapshots)
                .Max(pair => pair.First.Marginals.Zip(pair.Second.Marginals).Max(m => m.First.Gap(m.Second)));
            if (gap <= LargestGap || tries == 4)
                return (below, above, high - low);
            step *= 0.2 * LargestGap / gap;
        }
    }

    private static Sensitivity Slope(
        string parameter,
        Distribution at,
        Distribution low,
        Distribution high,
        double width
    )
    {
        var slopes = new double[at.Probabilities.Length];
        for (int i = 0; i < slopes.Length; i++)
            slopes[i] = (high.Probability(at.Min + i) - low.Probability(at.Min + i)) / width;
        return new(
            parameter,
            at.Min,
            slopes,
            (high.Mean - low.Mean) / width,
            (high.StandardDeviation - low.StandardDeviation) / width
        );
    }
}
