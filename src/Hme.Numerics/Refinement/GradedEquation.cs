using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Solves the master equation with wide counts in bins, on ever narrower bins until two solves agree. It can be given
/// more budget, and then goes on with the next solve.
/// </summary>
internal sealed class GradedEquation
{
    /// <summary>The distances between nodes that are tried, in Poisson deviations.</summary>
    private static readonly double[] Spacings = [3, 2, 1.4, 1, 0.7, 0.5, 0.35, 0.25];

    /// <summary>A tighter tolerance begins with the second spacing.</summary>
    private const double LooseTolerance = 3e-3;

    /// <summary>From this spacing on, a Poisson distribution is resolved.</summary>
    private const double PeakSpacing = 0.7;

    /// <summary>Each spacing is expected to cut the error by this factor.</summary>
    private const double GainPerSpacing = 4;

    /// <summary>A peak that neither solve resolves leaves an error near their gap.</summary>
    private const double GapMargin = 2;

    /// <summary>The shares of the tolerance for what is lost, for the probability at the rims, and for the steps.</summary>
    private const double LossShare = 0.05;

    private const double RimShare = 0.2;
    private const double StepShare = 0.2;
    private const int MostWidenings = 4;

    /// <summary>Bins let more cross a barrier than truly does. Over more relaxation times than this, all spacings might agree on the wrong shares.</summary>
    private const double MostRelaxations = 200;

    /// <summary>For each graded axis, one solve costs this share of the direct solver's work on as many states, which includes their growth.</summary>
    private const double ShareOfDirect = 0.3;

    private readonly SolveContext context;
    private readonly WorkMeter work;
    private readonly GradedRanges? ranges;
    private Level? coarser;
    private int next;
    private int widenings;

    public GradedEquation(SolveContext context)
    {
        this.context = context;
        work = context.Meter(0);
        next = Tolerance < LooseTolerance ? 1 : 0;
        if (MayApply(context) && new GradedRanges(context) is { AreTooWide: false } found && IsSafe(found))
        {
            ranges = found;
            Seconds = Predict(Spacings[next]) + Predict(Spacings[next + 1]);
            SecondsIfPeaked = Predict(PeakSpacing) + Predict(0.7 * PeakSpacing);
        }
    }

    /// <summary>The nominal seconds that it is predicted to need from here on; infinite if it cannot answer.</summary>
    public double Seconds { get; private set; } = double.PositiveInfinity;

    /// <summary>What it needs if there are peaks as narrow as a Poisson count's.</summary>
    public double SecondsIfPeaked { get; } = double.PositiveInfinity;

    public double Spent => work.Spent / WorkMeter.PerSecond;

    private double Tolerance => context.Options.Tolerance;

    /// <summary>Returns null unless the tolerance is met within so many nominal seconds.</summary>
    public Solution? TrySolve(double seconds)
    {
        double before = Spent;
        work.Limit = work.Spent + (seconds * WorkMeter.PerSecond);
        Solution? solution = null;
        try
        {
            while (solution is null && Spent + Seconds <= before + seconds)
                solution = SolveNext();
        }
        catch (OverBudgetException stop)
        {
            Seconds =
                stop.Kind == BudgetKind.Work && !context.Deadline.IsCancellationRequested
                    ? 2 * seconds
                    : double.PositiveInfinity;
            context.Log.Add(Invariant($"graded equation: stopped, work {Spent:G2} s"));
        }
        context.Spend(Spent - before);
        return solution;
    }

    private static bool MayApply(SolveContext context) =>
        context is { IsSplit: false, Problem: { AsksForLimit: false, Joint.Length: 0, Start.PoissonSpecies.Length: 0 } }
        && context.Options is { KeepSlowStates: false, Order: null, ForbidsExact: false, PlannerVersion: > 0 }
        && context.Network is { ReadsTime: false, Events.Length: 0 }
        && Array.TrueForAll(context.Problem.Reported, name => context.Network.IndexOf(name) >= 0)
        && context.Pilot.SampledPaths > 0;

    private static Level Solve(SolveContext context, GradedAxis[] axes, WorkMeter work)
    {
        var problem = context.Problem;
        var chain = new GradedChain(context.Network, axes, problem.Start, work);
        var marginals = new Distribution[problem.Times.Length][];
        void Record(int output, double[] weights)
        {
            marginals[output] = new Distribution[axes.Length];
            for (int i = 0; i < axes.Length; i++)
                marginals[output][i] = chain.Marginal(i, weights);
        }
        var result = chain.Solve(problem.Times, StepShare * context.Options.Tolerance, Record);
        var snapshots = new Snapshot[marginals.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var reported = Array.ConvertAll(problem.Reported, name => marginals[t][context.Network.IndexOf(name)]);
            snapshots[t] = new(problem.Times[t], reported, null, null);
        }
        return new(
            snapshots,
            marginals,
            chain.Size,
            Math.Abs(result.End[^1]),
            chain.Losses(result.Occupation),
            result.Error
        );
    }

    private bool IsSafe(GradedRanges found)
    {
        double fastest = 0;
        for (int i = 0; i < found.IsGraded.Length; i++)
            fastest = found.IsGraded[i] ? Math.Max(fastest, context.Pilot.Decay(i)) : fastest;
        return Array.IndexOf(found.IsGraded, true) >= 0
            && (fastest * context.Problem.End <= MostRelaxations || context.MeanField.HasOneAttractor);
    }

    private double Predict(double spacing)
    {
        double states = 1;
        double longest = 1;
        foreach (int species in DirectCosts.Axes(context))
        {
            double length = ranges!.IsGraded[species] ? ranges.Length(species, spacing) : context.Pilot.Width(species);
            states *= length;
            longest = Math.Max(longest, length);
        }
        return states > ExactEquation.MaxStates(context) / 2
            ? double.PositiveInfinity
            : ShareOfDirect
                * Array.FindAll(ranges!.IsGraded, graded => graded).Length
                * states
                * DirectCosts.ByFactors(states / longest, context.Problem.Times.Length);
    }

    /// <summary>Solves once, and then either answers, or widens the axes, or goes on to narrower bins.</summary>
    private Solution? SolveNext()
    {
        context.Report("Solving in bins", (double)next / Spacings.Length, coarser?.States ?? 0);
        var axes = ranges!.Axes(Spacings[next]);
        double before = Spent;
        var level = Solve(context, axes, work);
        double estimate = coarser is null ? 1 : (GapMargin * Gap(coarser, level)) + level.Lost + level.StepError;
        context.Log.Add(
            Invariant(
                $"graded equation, spacing {Spacings[next]}: {level.States} states, work {Spent - before:G2} s, lost {level.Lost:0.0e0}; estimate {estimate:0.0e0}"
            )
        );

        // Where fast reactions make a ridge across the bins, the projection may be unstable.
        if (!(level.Lost <= 1))
            throw new OverBudgetException(BudgetKind.Precision);
        double[] rims = AtRims(level);
        bool isConverged = estimate + Math.Min(rims.Sum(), RimShare * Tolerance) <= Tolerance;
        bool loses =
            level.Lost > Math.Max(LossShare * Tolerance, coarser is null ? Tolerance : 0.1 * estimate)
            || (isConverged && LossCarriesMean(level));
        if (loses || (isConverged && rims.Sum() > RimShare * Tolerance))
        {
            ranges.Widen(loses ? level.Losses : rims);
            Seconds = ++widenings > MostWidenings || ranges.AreTooWide ? double.PositiveInfinity : Seconds;
            return null;
        }
        if (isConverged)
        {
            Seconds = double.PositiveInfinity;
            return Checked(level, axes, estimate + rims.Sum());
        }
        int needed = coarser is null
            ? 1
            : 1 + (int)Math.Max(0, Math.Log(Math.Min(1, estimate) / Tolerance, GainPerSpacing));
        coarser = level;
        Seconds = next + 1 < Spacings.Length && double.IsFinite(estimate) ? 0 : double.PositiveInfinity;
        for (int k = ++next; k < Math.Min(next + needed, Spacings.Length); k++)
            Seconds += Predict(Spacings[k]);
        return null;
    }

    private static double Gap(Level coarse, Level fine)
    {
        double gap = 0;
        for (int t = 0; t < fine.Snapshots.Length; t++)
        {
            for (int k = 0; k < fine.Snapshots[t].Marginals.Count; k++)
                gap = Math.Max(gap, coarse.Snapshots[t].Marginals[k].Gap(fine.Snapshots[t].Marginals[k]));
        }
        return gap;
    }

    private double[] AtRims(Level level)
    {
        var rims = new double[2 * ranges!.IsGraded.Length];
        foreach (var marginals in level.Marginals)
        {
            for (int i = 0; i < marginals.Length; i++)
            {
                var (below, above) = ranges.IsGraded[i] ? ranges.AtRims(i, marginals[i]) : (0, 0);
                rims[2 * i] = Math.Max(rims[2 * i], below);
                rims[(2 * i) + 1] = Math.Max(rims[(2 * i) + 1], above);
            }
        }
        return rims;
    }

    private bool LossCarriesMean(Level level) =>
        !context.HasExactMoments
        && level.Snapshots[^1].Marginals.Any(marginal => RareStates.CarryMean(marginal, level.Lost, Tolerance));

    /// <summary>Returns null if there may be an error that all spacings share: an unseen basin, a comb, or a distance from the paths.</summary>
    private Solution? Checked(Level level, GradedAxis[] axes, double estimate)
    {
        var check = context.ClosureCheck;
        double mismatch = check.Mismatch(context, level.Snapshots);
        var slow = new List<string>();
        var binned = new List<string>();
        for (int i = 0; i < axes.Length; i++)
        {
            string name = context.NameOf(i);
            slow.Add(axes[i].IsGraded ? $"bin of {name}" : name);
            if (!axes[i].IsGraded)
                continue;
            binned.Add(name);
            for (int t = 0; t < level.Snapshots.Length; t++)
            {
                if (level.Marginals[t][i] is { StandardDeviation: > 0.01 } marginal)
                    mismatch = Math.Max(
                        mismatch,
                        check.Paths.Comb(i, level.Snapshots[t].Time, Vectors.Largest(marginal.Probabilities), 1)
                    );
            }
        }
        if (check.Doubt is not null || !(estimate + mismatch <= Tolerance))
            return null;
        SolutionDetails account = new(SolutionStatus.Ok, SolutionMethod.Hybrid, Explanations.Graded([.. binned]))
        {
            ErrorEstimate = estimate + mismatch,
            Evidence = Evidence.BinsConverged | check.Evidence,
            LostProbability = level.Lost,
            Slow = [.. slow],
            Order = GradedAxis.NodesPerBin - 1,
            SlowStates = level.States,
            Steps = 1,
        };
        return new Solution(level.Snapshots, account).RepeatedBy(
            (model, start) =>
            {
                var again = context.Again(model, start);
                return new(
                    MeanFieldSurvey
                        .WithinBudget(() => Solve(again, axes, again.Meter(double.PositiveInfinity)))
                        ?.Snapshots
                        ?? throw Automatic.NotRepeated(),
                    account
                );
            }
        );
    }

    /// <summary>One solve.</summary>
    /// <param name="Snapshots">What is reported.</param>
    /// <param name="Marginals">For each time, the distribution of every species.</param>
    /// <param name="States">The size of its chain.</param>
    /// <param name="Lost">The probability that left the axes.</param>
    /// <param name="Losses">See <see cref="GradedChain.Losses"/>.</param>
    /// <param name="StepError">The error of the exponential.</param>
    private sealed record Level(
        Snapshot[] Snapshots,
        Distribution[][] Marginals,
        int States,
        double Lost,
        double[] Losses,
        double StepError
    );
}
