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

    /// <summary>A larger estimate shows such a peak.</summary>
    private const double UnresolvedPeak = 0.05;

    /// <summary>Each spacing is expected to cut the error by this factor.</summary>
    private const double GainPerSpacing = 4;

    /// <summary>A peak that neither solve resolves leaves an error near their gap.</summary>
    private const double GapMargin = 2;

    /// <summary>The shares of the tolerance for what is lost, and for the probability at the rims.</summary>
    private const double LossShare = 0.05;

    private const double RimShare = 0.2;
    private const int MostWidenings = 4;

    /// <summary>The pilot's paths would have shown so large a loss, so it is no true one.</summary>
    private const double MostLoss = 0.1;

    /// <summary>Bins let more cross a barrier than truly does. Over more relaxation times than this, all spacings might agree on the wrong shares.</summary>
    private const double MostRelaxations = 200;

    /// <summary>For each graded axis, one solve costs this share of the direct solver's work on as many states, which includes their growth.</summary>
    private const double ShareOfDirect = 0.3;

    /// <summary>It is preferred at this share of the exact equation's work, less the seconds that the program takes to start.</summary>
    private const double ShareForNoBound = 0.6;

    private const double BoundSeconds = 0.012;

    /// <summary>For each state.</summary>
    private const double SecondsPerOutput = 1.5e-8;

    private readonly SolveContext context;
    private readonly double[]? farTimes;
    private readonly WorkMeter work;
    private readonly GradedRanges? ranges;

    /// <summary>The species whose counts fix all others.</summary>
    private readonly int[] independent = [];

    private GradedSolution? coarser;
    private int next;
    private int widenings;

    /// <param name="context">The question, whose pilot gives the axes.</param>
    /// <param name="farTimes">See <see cref="GradedSolution.Of"/>.</param>
    public GradedEquation(SolveContext context, double[]? farTimes = null)
    {
        this.farTimes = farTimes;
        this.context = context;
        work = context.Meter(0);
        next = Tolerance < LooseTolerance ? 1 : 0;
        bool hasPaths = Serves(context) && !context.Problem.AsksForLimit && context.Pilot.SampledPaths > 0;
        if (hasPaths && new GradedRanges(context) is { AreTooWide: false } found && IsSafe(found))
        {
            ranges = found;
            independent = ExactCosts.Axes(context);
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

    /// <summary>Whether the network and the question are of its kind.</summary>
    public static bool Serves(SolveContext context) =>
        context is { IsSplit: false, Problem: { Joint.Length: 0, Start.PoissonSpecies.Length: 0 } }
        && context.Options is { KeepSlowStates: false, Order: null, ForbidsExact: false }
        && context.Rules.HasShortcuts
        && context.Network is { ReadsTime: false, Events.Length: 0 }
        && Array.TrueForAll(context.Problem.Reported, name => context.Network.IndexOf(name) >= 0);

    /// <summary>It gives no bound, so it must cost clearly less than the exact equation's predicted seconds.</summary>
    public bool Beats(double exactSeconds) =>
        Math.Max(Seconds, SecondsIfPeaked) + BoundSeconds <= ShareForNoBound * exactSeconds;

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

    private bool IsSafe(GradedRanges found)
    {
        double fastest = 0;
        for (int i = 0; i < found.IsGraded.Length; i++)
        {
            if (!found.IsGraded[i])
                continue;
            fastest = Math.Max(fastest, context.Pilot.Decay(i));

            // No distribution has a lower peak than an even one.
            if (context.Pilot.Comb(i, context.Problem.End, 1 / context.Pilot.Width(i), 1) > Tolerance)
                return false;
        }
        return Array.IndexOf(found.IsGraded, true) >= 0
            && (fastest * context.Problem.End <= MostRelaxations || context.MeanField.HasOneAttractor);
    }

    private double Predict(double spacing)
    {
        double states = 1;
        double longest = 1;
        foreach (int species in independent)
        {
            double length = ranges!.IsGraded[species] ? ranges.Length(species, spacing) : context.Pilot.Width(species);
            states *= length;
            longest = Math.Max(longest, length);
        }
        int outputs = context.Problem.Times.Length;
        int binned = Array.FindAll(ranges!.IsGraded, graded => graded).Length;
        double perState =
            (ShareOfDirect * binned * ExactCosts.ByFactors(states / longest, outputs)) + (SecondsPerOutput * outputs);
        return states > ExactEquation.MaxStates(context) / 2 ? double.PositiveInfinity : states * perState;
    }

    /// <summary>Solves once, and then either answers, or widens the axes, or goes on to narrower bins.</summary>
    private Solution? SolveNext()
    {
        context.Report("Solving in bins", (double)next / Spacings.Length, coarser?.States ?? 0);
        var axes = ranges!.Axes(Spacings[next]);
        double before = Spent;
        var solved = GradedSolution.Of(context, farTimes, axes, work);
        double estimate = coarser is null ? 1 : (GapMargin * solved.Gap(coarser)) + solved.Lost + solved.StepError;
        context.Log.Add(
            Invariant(
                $"graded equation, spacing {Spacings[next]}: {solved.States} states, work {Spent - before:G2} s, lost {solved.Lost:0.0e0}; estimate {estimate:0.0e0}"
            )
        );

        // Where fast reactions make a ridge across the bins, the projection may be unstable.
        if (!(solved.Lost <= MostLoss))
            throw new OverBudgetException(BudgetKind.Precision);
        double[] rims = AtRims(solved);
        bool isConverged = estimate + Math.Min(rims.Sum(), RimShare * Tolerance) <= Tolerance;
        bool loses =
            solved.Lost > Math.Max(LossShare * Tolerance, coarser is null ? Tolerance : 0.1 * estimate)
            || (isConverged && LossCarriesMean(solved));
        if (loses || (isConverged && rims.Sum() > RimShare * Tolerance))
        {
            ranges.Widen(loses ? solved.Losses : rims);
            Seconds = ++widenings > MostWidenings || ranges.AreTooWide ? double.PositiveInfinity : Seconds;
            return null;
        }
        if (isConverged)
        {
            Seconds = double.PositiveInfinity;
            return Checked(solved, axes, estimate + rims.Sum());
        }
        GoOn(coarser is null ? null : estimate);
        coarser = solved;
        return null;
    }

    /// <summary>Chooses the next spacing, and predicts the work until the tolerance is met.</summary>
    private void GoOn(double? estimate)
    {
        int solves = estimate is { } known
            ? 1 + (int)Math.Max(0, Math.Log(Math.Min(1, known) / Tolerance, GainPerSpacing))
            : 1;
        next++;

        // Narrower bins gain little until they resolve the peak.
        if (estimate > UnresolvedPeak && Array.IndexOf(Spacings, PeakSpacing) is var resolving && next < resolving)
            (next, solves) = (resolving, 2);
        Seconds = next < Spacings.Length && estimate is not double.NaN ? 0 : double.PositiveInfinity;
        for (int k = next; k < Math.Min(next + solves, Spacings.Length); k++)
            Seconds += Predict(Spacings[k]);
    }

    private double[] AtRims(GradedSolution solved)
    {
        var rims = new double[2 * ranges!.IsGraded.Length];
        foreach (var marginals in solved.Marginals)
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

    private bool LossCarriesMean(GradedSolution solved) =>
        !context.HasExactMoments
        && solved.Snapshots[^1].Marginals.Any(marginal => RareStates.CarryMean(marginal, solved.Lost, Tolerance));

    /// <summary>Returns null if there may be an error that all spacings share: an unseen basin, a comb, or a distance from the paths.</summary>
    private Solution? Checked(GradedSolution solved, GradedAxis[] axes, double estimate)
    {
        var check = context.ClosureCheck;
        double mismatch = check.Mismatch(context, solved.Snapshots);
        var slow = new List<string>();
        var binned = new List<string>();
        for (int i = 0; i < axes.Length; i++)
        {
            string name = context.NameOf(i);
            slow.Add(axes[i].IsGraded ? $"bin of {name}" : name);
            if (!axes[i].IsGraded)
                continue;
            binned.Add(name);
            for (int t = 0; t < solved.Snapshots.Length; t++)
                mismatch = Math.Max(mismatch, check.Paths.Comb(i, solved.Snapshots[t].Time, solved.Marginals[t][i], 1));
        }
        if (check.Doubt is not null || !(estimate + mismatch <= Tolerance))
            return null;
        SolutionDetails account = new(SolutionStatus.Ok, SolutionMethod.Hybrid, Explanations.Graded([.. binned]))
        {
            ErrorEstimate = estimate + mismatch,
            Evidence = Evidence.BinsConverged | check.Evidence,
            LostProbability = solved.Lost,
            Slow = [.. slow],
            Order = GradedAxis.NodesPerBin - 1,
            SlowStates = solved.States,
            Steps = 1,
        };
        return new Solution(solved.Snapshots, account).RepeatedBy(
            (model, start) =>
            {
                var again = context.Again(model, start);
                return new(
                    MeanFieldSurvey
                        .WithinBudget(() =>
                            GradedSolution.Of(again, farTimes, axes, again.Meter(double.PositiveInfinity))
                        )
                        ?.Snapshots
                        ?? throw Automatic.NotRepeated(),
                    account
                );
            }
        );
    }
}
