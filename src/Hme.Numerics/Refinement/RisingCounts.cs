using Hme.Numerics.Direct;
using Hme.Numerics.MeanField;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Solves a network in which a few founders either die out or multiply to large counts and settle. The exact equation goes
/// until they reach some level, and the system-size expansion goes on from there. The level rises until that no longer
/// changes the answer.
/// </summary>
internal sealed class RisingCounts
{
    private const double FirstLevel = 50;

    /// <summary>The level stays this many times below the species' peak, or the exact equation could go all the way.</summary>
    private const double LeastRise = 20;

    /// <summary>The founders get this share of the first late time to reach the level. The chance of a later rise counts as error.</summary>
    private const double RiseShare = 1.0 / 3;

    /// <summary>The share of the tolerance that the exact equation may use.</summary>
    private const double ExactShare = 0.2;

    private const double Seconds = 5;

    private readonly SolveContext context;
    private readonly int species;

    private RisingCounts(SolveContext context, int species)
    {
        this.context = context;
        this.species = species;
    }

    public static Solution? TrySolve(SolveContext context)
    {
        if (
            !LargeCounts.MayAnswer(context)
            || context.MeanField is not { IsAutonomous: true, Home: { IsSettled: true } home }
        )
            return null;
        double settling = home.SettlingTime(1);
        double[] early = Array.FindAll(context.Problem.Times, time => time * (1 - RiseShare) < settling);
        if (early.Length == context.Problem.Times.Length)
            return null;
        var late = context.For(context.Problem.With(times: context.Problem.Times[early.Length..]));
        if (MeanFieldSurvey.WithinBudget(() => AtRisingLevels(late, home)!) is not { } solution)
            return null;
        context.IsBeyondReach = solution.LostProbability > context.Options.Tolerance;
        if (early.Length == 0)
            return solution;
        return Automatic.TrySolve(context.For(context.Problem.With(times: early))) is { } first
            ? SolutionJoin.OverTime([first, solution])
            : null;
    }

    private static Solution? AtRisingLevels(SolveContext context, Trajectory home)
    {
        double end = context.Problem.End;
        int species = Escape.GrowsFromFewCopies(context.MeanField.Equations(0), home, end);
        Solution? lower = null;
        for (
            double level = FirstLevel;
            species >= 0 && LeastRise * level < home.RangeUntil(species, end).High;
            level *= 2
        )
        {
            if (new RisingCounts(context, species).Solve(level) is not { } solution)
                return null;
            double change = lower is null ? 1 : solution.Gap(lower);
            double own = level;
            context.Log.Add(
                Invariant($"exact equation until {context.NameOf(species)} is {level}: change {change:0.0e0}")
            );
            if (change <= ExactShare * context.Options.Tolerance)
                return solution
                    .With(solution.Account.WithMoreError(change, context.Options.Tolerance))
                    .RepeatedBy(
                        (model, start) =>
                            new RisingCounts(context.Again(model, start), species).Solve(own)
                            ?? throw Automatic.NotRepeated()
                    );
            lower = solution;
        }
        return null;
    }

    /// <summary>The answer with the switch at one level. Its estimate leaves out the chance of dying out from there.</summary>
    private Solution? Solve(double level)
    {
        var problem = context.Problem;
        double tolerance = context.Options.Tolerance;
        double rise = RiseShare * problem.Times[0];
        var (states, vectors) = SolveUntil(level, [rise, .. problem.Times]);
        bool HasRisen(int state) => states[state][species] >= level;
        var (start, risen) = MomentsOf(states, vectors[0], HasRisen);
        if (!(risen > 0))
            return null;

        // Where the network has settled, it does not matter when it rose.
        var expansion = new LargeCounts(context, problem.End, start);
        var high = expansion.Snapshots([problem.Times[0] - rise, .. problem.Times], out double error);
        if (expansion.LeavesItsDomain() || !IsTrapped(expansion.Noise.State))
            return null;
        error += high.Max(snapshot => snapshot.Gap(high[0]));
        error += MomentsOf(states, vectors[^1], HasRisen).Probability - risen + vectors[^1].Lost;

        double dropped = 0;
        var snapshots = new Snapshot[problem.Times.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var low = vectors[1 + t];
            for (int i = 0; i < low.Size; i++)
                low.Values[i] = HasRisen(i) ? 0 : low.Values[i];
            var marginals = new Distribution[problem.Reported.Length];
            for (int k = 0; k < marginals.Length; k++)
            {
                string name = problem.Reported[k];
                var own = StateSummaries.Marginal(states, low, name, SolveContext.Quantity(context.Network, name), 0);
                (marginals[k], double left) = Mixtures.Of(own, Vectors.Sum(low[0]), high[1 + t].Marginals[k]);
                dropped = Math.Max(dropped, left);
            }
            snapshots[t] = new(problem.Times[t], marginals);
        }
        error = Math.Min(1, error + dropped);
        var findings = FractionalRule.In(snapshots);
        if (error > tolerance)
            findings.Add(new ToleranceMissed(problem.Reported, tolerance, error, false));
        var status = error <= tolerance ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet;
        string explanation = Explanations.Rising(context.NameOf(species), level, risen, dropped > tolerance);
        return new(
            snapshots,
            new(status, SolutionMethod.Hybrid, explanation)
            {
                ErrorEstimate = error,
                Evidence = Evidence.EscapeBounded,
                LostProbability = vectors[^1].Lost + dropped,
                Order = 2,
                SlowStates = states.Count,
                Steps = expansion.Noise.Steps.Count,
                Warnings = FindingText.Of(findings),
            }
        );
    }

    /// <summary>The exact equation of the network in which nothing reacts once the species is at the level.</summary>
    private (StateSet States, StateVector[] Vectors) SolveUntil(double level, double[] times)
    {
        var isBelow = Expr.Make(Op.Less, Expr.Variable(species), level);
        var network = context.Network.With(
            reactions: Array.ConvertAll(context.Network.Reactions, r => r with { Law = Expr.If(isBelow, r.Law, 0) })
        );
        var states = new StateSet(
            network,
            ExactEquation.MaxStates(context),
            context.Meter(Math.Min(Seconds, context.Budget))
        );
        var vectors = new StateVector[times.Length];
        var transient = new Transient(
            states,
            network,
            Laws.Of(network),
            DirectAccuracy.For(ExactShare * context.Options.Tolerance)
        );
        transient.Run(StateVector.Start(states, context.Problem.Start, blocks: 1), times, (t, vector) =>
            vectors[t] = vector
        );
        context.Spend(states.Work.Spent / WorkMeter.PerSecond);
        return (states, Array.ConvertAll(vectors, vector => vector with { Values = [.. vector.Values] }));
    }

    /// <summary>The probability of some states, and the counts' means and covariances given that they hold.</summary>
    private static (NoiseState Moments, double Probability) MomentsOf(
        StateSet states,
        StateVector vector,
        Func<int, bool> isChosen
    )
    {
        int[] chosen = [.. Enumerable.Range(0, vector.Size).Where(isChosen)];
        double total = chosen.Sum(i => vector.Values[i]);
        var mean = new double[states.Species];
        var covariance = new SmallMatrix(mean.Length);
        foreach (int i in chosen)
            Vectors.AddScaled(mean, vector.Values[i] / total, states[i]);
        foreach (int i in chosen)
        {
            for (int a = 0; a < mean.Length; a++)
            {
                for (int b = 0; b < mean.Length; b++)
                    covariance[a, b] += vector.Values[i] / total * (states[i][a] - mean[a]) * (states[i][b] - mean[b]);
            }
        }
        return (new(0, mean, new double[mean.Length], covariance), total);
    }

    /// <summary>Whether chance cannot take the network out of the basin that it has settled in.</summary>
    private bool IsTrapped(NoiseState end)
    {
        var basins = new Basins(context.MeanField.Equations(0), end.Centre);
        double[] fano = [.. end.Centre.Select((count, i) => Math.Max(1, end.Covariance[i, i] / (1 + count)))];
        double deviations = Escape.Deviations(basins.Home.FastestRate * end.Time, 0.1 * context.Options.Tolerance);
        return Escape.IsBounded(basins, end.Centre, fano, deviations);
    }
}
