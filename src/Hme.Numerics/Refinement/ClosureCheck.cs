using Hme.Numerics.MeanField;
using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Evidence for an answer with closed moments. All orders of a closure follow one basin, so their agreement says nothing
/// of another. That takes enough paths to have seen it, or a search that shows that there is none within reach.
/// </summary>
/// <param name="Evidence">What was established.</param>
/// <param name="Paths">The paths to compare answers with.</param>
/// <param name="HasOtherBasins">Whether a single path outside an answer's range counts against it.</param>
/// <param name="Doubt">What could not be checked, if anything.</param>
internal sealed record ClosureCheck(
    Evidence Evidence,
    PilotStatistics Paths,
    bool HasOtherBasins,
    Finding? Doubt = null
)
{
    /// <summary>An event that n paths all miss has a probability below this / n, with 95% confidence.</summary>
    private const double RuleOfThree = 3;

    /// <summary>The share of the budget that more paths may take.</summary>
    private const double PathsShare = 0.2;

    /// <summary>Laws that read the clock are searched at this many times.</summary>
    private const int ClockTimes = 6;

    /// <summary>The probability that a basin could hold without having been seen.</summary>
    public double Unseen => Math.Min(1, RuleOfThree / Paths.SampledPaths);

    public static ClosureCheck Of(SolveContext context)
    {
        var pilot = context.Pilot;
        double wanted = Math.Ceiling(RuleOfThree / context.Options.Tolerance);
        if (pilot.SampledPaths >= wanted)
            return new(Evidence.Paths, pilot, HasOtherBasins: false);
        var searched = MeanFieldSurvey.WithinBudget(() => SearchBasins(context, pilot))
            ?? new(0, pilot, true, new ClosureNotChecked());
        if (searched.Doubt is null)
            return pilot.SampledPaths > 0 ? searched with { Evidence = searched.Evidence | Evidence.Paths } : searched;
        double seconds = Costs.Simulation(context.Problem, pilot, (long)wanted) / Costs.PerSecond;
        if (seconds > PathsShare * context.Budget)
            return searched;
        context.Spend(seconds);
        var paths = Pilot.WithPaths(context, (int)wanted);
        return paths.SampledPaths >= wanted ? new(Evidence.Paths, paths, HasOtherBasins: true) : searched;
    }

    /// <summary>How much farther an answer is from the paths than chance explains.</summary>
    public double Mismatch(double time, Distribution answer, Expr quantity) =>
        answer.Probabilities.Length == 0
            ? 0
            : Math.Max(
                Paths.Disagreement(time, answer, quantity),
                HasOtherBasins ? Paths.Strays(time, answer, quantity) : 0
            );

    public double Mismatch(SolveContext context, Snapshot[] snapshots) =>
        snapshots.Max(snapshot =>
            snapshot.Marginals.Max(answer =>
                Mismatch(snapshot.Time, answer, SolveContext.Quantity(context.Network, answer.Species))
            )
        );

    /// <summary>The species that differs most between two attractors, with its count in the second.</summary>
    public static EscapeNotChecked Between(ReactionNetwork network, Trajectory home, Trajectory other, int paths)
    {
        double Gap(int i) => Basins.Distance([home.End[i]], [other.End[i]]);
        int species = 0;
        for (int i = 1; i < home.End.Length; i++)
            species = Gap(i) > Gap(species) ? i : species;
        return new(network.Species[species].Name, other.End[species], paths);
    }

    private static ClosureCheck SearchBasins(SolveContext context, PilotStatistics pilot)
    {
        var survey = context.MeanField;
        if (!pilot.IsComplete)
            return new(Evidence.None, pilot, true, new ClosureNotChecked());
        var check = new ClosureCheck(Evidence.None, pilot, HasOtherBasins: false);
        int stride = survey.IsAutonomous ? pilot.Times.Length : Math.Max(1, pilot.Times.Length / ClockTimes);
        for (int t = 0; t < pilot.Times.Length && check.Doubt is null; t += stride)
        {
            var equations = survey.Equations(pilot.Times[t]);
            var basins = new Basins(equations, t == 0 ? survey.Start : Moments(pilot, t).Mean);
            var own = Judge(context, pilot, equations, basins, t, Math.Min(t + stride, pilot.Times.Length));
            check = own with
            {
                Evidence = check.Evidence | own.Evidence,
                HasOtherBasins = check.HasOtherBasins || own.HasOtherBasins,
            };
        }
        return check.Doubt is null ? check : check with { Evidence = Evidence.None };
    }

    /// <summary>Judges the pilot's times from <paramref name="from"/> up to <paramref name="to"/> by one set of basins.</summary>
    private static ClosureCheck Judge(
        SolveContext context,
        PilotStatistics pilot,
        RateEquations equations,
        Basins basins,
        int from,
        int to
    )
    {
        var network = context.Network;
        bool isSingle = basins.Attractors.Count == 1;
        if (!isSingle && pilot.SampledPaths > 0 && AreAllVisited(basins, pilot))
            return new(Evidence.Paths, pilot, HasOtherBasins: true);
        if (Escape.GrowsFromFewCopies(equations, basins.Home, context.Problem.End) is >= 0 and var species)
            return new(
                0,
                pilot,
                true,
                new EscapeNotChecked(network.Species[species].Name, double.NaN, pilot.SampledPaths)
            );
        if (isSingle)
            return new(Evidence.SingleBasin, pilot, HasOtherBasins: false);

        var fano = new double[network.Species.Length];
        for (int t = 0; t < pilot.Times.Length; t++)
        {
            var (mean, variance) = Moments(pilot, t);
            for (int i = 0; i < fano.Length; i++)
                fano[i] = Math.Max(Math.Max(1, fano[i]), variance[i] / (1 + mean[i]));
        }
        double deviations = Escape.Deviations(
            basins.Home.FastestRate * context.Problem.End,
            0.1 * context.Options.Tolerance
        );
        double[]? last = null;
        for (int t = from; t < to; t++)
        {
            double[] mean = Moments(pilot, t).Mean;
            if (last is not null && Basins.Distance(last, mean) < 0.01)
                continue;
            if (!Escape.IsBounded(basins, last = mean, fano, deviations))
                return new(0, pilot, true, Between(network, basins.Home, basins.Attractors[1], pilot.SampledPaths));
        }
        return new(Evidence.EscapeBounded, pilot, HasOtherBasins: true);
    }

    /// <summary>An answer that leaves out a basin that paths end in is caught by <see cref="PilotStatistics.Strays"/>.</summary>
    private static bool AreAllVisited(Basins basins, PilotStatistics pilot)
    {
        var visited = new HashSet<Trajectory>();
        foreach (double[] state in pilot.StatesAt(pilot.Times.Length - 1))
            visited.Add(basins.Attractors.MinBy(attractor => Basins.Distance(state, attractor.End))!);
        return visited.Count == basins.Attractors.Count;
    }

    private static (double[] Mean, double[] Variance) Moments(PilotStatistics pilot, int time)
    {
        var states = pilot.StatesAt(time);
        var mean = new double[pilot.SpeciesCount];
        var variance = new double[pilot.SpeciesCount];
        for (int i = 0; i < mean.Length; i++)
        {
            foreach (double[] state in states)
                mean[i] += state[i];
            mean[i] /= states.Count;
            foreach (double[] state in states)
                variance[i] += (state[i] - mean[i]) * (state[i] - mean[i]) / states.Count;
        }
        return (mean, variance);
    }
}
