using Hme.Numerics.Direct;
using Hme.Numerics.MeanField;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Answers by the system-size expansion, whose work does not grow with the counts. Its error is estimated from the terms
/// that the reported distributions leave out, by Edgeworth's series.
/// </summary>
internal sealed class LargeCounts
{
    /// <summary>It is tried before any pilot if every species that changes reaches so many copies.</summary>
    private const double ManyCopies = 300;

    /// <summary>Its error is seldom below this over the root of the counts.</summary>
    private const double UsualError = 0.03;

    private const double Seconds = 30;

    /// <summary>The third cumulant is found at up to this many of the output times.</summary>
    private const int CheckedTimes = 12;

    // A standardised error in each of the first four cumulants moves a cumulative distribution by 0.40, 0.12, 0.067 and
    // 0.023 times its size. These weights leave a margin for the terms after them.
    private const double PerMean = 0.5;
    private const double PerVariance = 0.25;
    private const double PerSkewness = 0.1;
    private const double PerKurtosis = 0.1;

    /// <summary>The share of the correction of a mean that is taken to remain as error.</summary>
    private const double UnsureShift = 0.3;

    /// <summary>Jumps by g leave a comb no higher than this times g over the standard deviation.</summary>
    private const double PerJump = 0.2;

    /// <summary>The share of the tolerance that the steps may add.</summary>
    private const double StepShare = 0.1;

    /// <summary>A law that does not see its reactant run out is safe so many deviations from there.</summary>
    private const double SafeDeviations = 6;

    private readonly SolveContext context;
    private readonly WorkMeter work;

    /// <param name="context">The question.</param>
    /// <param name="end">The last time that will be asked for.</param>
    /// <param name="from">Where to start, if not from the question's start.</param>
    public LargeCounts(SolveContext context, double end, NoiseState? from = null)
    {
        this.context = context;
        work = context.Meter(Math.Min(Seconds, context.Budget));
        Noise = new(context.Network, from ?? StartOf(context), end, context.Options.Tolerance, work);
    }

    public LinearNoise Noise { get; }

    public static bool Applies(SolveContext context) =>
        context.Network.Events.Length == 0
        && context.Problem is { Start.States.Length: 1, Counters.Length: 0, AsksForLimit: false }
        && !Array.Exists(context.Network.Reactions, r => HasCountSteps(r.Law));

    /// <summary>Whether the expansion holds all that is asked for.</summary>
    public static bool MayAnswer(SolveContext context) =>
        !context.IsSplit
        && context.Options is { KeepSlowStates: false, Order: null }
        && context.Problem.Joint.Length == 0
        && Applies(context)
        && Array.TrueForAll(context.Problem.Reported, name =>
            LinearForm.IsLinear(SolveContext.Quantity(context.Network, name))
        );

    /// <summary>Before refinement, unless even the largest count is too small for the tolerance.</summary>
    public static Solution? TrySolveFirst(SolveContext context) => IsTooCoarse(context) ? null : TrySolve(context);

    /// <summary>After refinement, for an answer where there would be none.</summary>
    public static Solution? TrySolveLast(SolveContext context) => IsTooCoarse(context) ? TrySolve(context) : null;

    private static bool IsTooCoarse(SolveContext context) =>
        context.MeanField.Home is { } home
        && Array.TrueForAll(context.Part.Species, i =>
            UsualError / Math.Sqrt(home.RangeUntil(i, context.Problem.End).High) > context.Options.Tolerance
        );

    private static Solution? TrySolve(SolveContext context)
    {
        var problem = context.Problem;
        if (!MayAnswer(context) || !(HasManyCopies(context) || context.Pilot.SampledPaths == 0))
            return null;
        var expansion = new LargeCounts(context, problem.End);
        var solution = MeanFieldSurvey.WithinBudget(() => expansion.Solve()!);
        context.Spend(expansion.work.Spent / WorkMeter.PerSecond);
        context.Log.Add(
            Invariant(
                $"system-size expansion: {expansion.Noise.Steps.Count} steps; estimate {solution?.ErrorEstimate ?? 1:0.0e0}"
            )
        );
        return solution?.RepeatedBy(
            (model, start) =>
            {
                var again = new LargeCounts(context.Again(model, start), problem.End);
                return new(
                    MeanFieldSurvey.WithinBudget(() => again.Snapshots(problem.Times, out _))
                        ?? throw Automatic.NotRepeated(),
                    solution.Account
                );
            }
        );
    }

    /// <summary>The distributions of some species or linear rules at the time reached, and the largest of their errors.</summary>
    public (Distribution[] Marginals, double Error) Describe(string[] names, bool withCumulants)
    {
        var state = Noise.State;
        int species = state.Centre.Length;
        double[][] forms = Array.ConvertAll(names, name =>
            LinearMoments.Weights(SolveContext.Quantity(context.Network, name), species)
        );
        double[][] weights = Array.ConvertAll(forms, form => form[1..]);
        var cumulants = withCumulants ? HigherCumulants.Of(Noise, weights, work) : null;
        var marginals = new Distribution[names.Length];
        double error = 0;
        for (int q = 0; q < names.Length; q++)
        {
            double shift = Vectors.Dot(weights[q], state.Shift);
            double mean = forms[q][0] + Vectors.Dot(weights[q], state.Centre) + shift;
            double variance = Math.Max(0, Vectors.Dot(weights[q], state.Covariance.Times(weights[q])));
            if (!double.IsFinite(mean + variance))
                throw new OverBudgetException(BudgetKind.Precision);
            work.Spend(100 * Math.Sqrt(variance));
            bool isCount = Array.TrueForAll(forms[q], weight => weight % 1 == 0);
            marginals[q] = isCount
                ? KatzDistribution.Of(names[q], mean, variance)
                : new(names[q], 0, [], mean, Math.Sqrt(variance));
            double scale = Math.Max(Math.Sqrt(variance), isCount ? 0.5 : 1e-300);
            error = Math.Max(
                error,
                (PerMean * UnsureShift * Math.Abs(shift) / scale)
                    + (isCount ? ShapeError(marginals[q], weights[q], scale, cumulants?[q]) : 0)
            );
        }
        return (marginals, Math.Min(1, error + (StepShare * context.Options.Tolerance)));
    }

    private static NoiseState StartOf(SolveContext context)
    {
        var start = context.Problem.Start;
        var covariance = new SmallMatrix(context.Network.Species.Length);
        for (int k = 0; k < start.PoissonSpecies.Length; k++)
        {
            int species = context.CountOf(start.PoissonSpecies[k]);
            covariance[species, species] = start.PoissonMeans[k];
        }
        return new(0, context.MeanField.Start, new double[covariance.Size], covariance);
    }

    private static bool HasCountSteps(Expr law) =>
        law.ReadsVariables
        && (
            law.Op.IsStep()
            || law.Op is Op.Factorial or Op.Min or Op.Max or Op.Abs
            || Array.Exists(law.Args, HasCountSteps)
        );

    private static bool HasManyCopies(SolveContext context) =>
        context.MeanField.Home is { } home
        && Array.TrueForAll(context.Part.Species, i =>
            home.RangeUntil(i, context.Problem.End).High is 0 or >= ManyCopies
        );

    private double ShapeError(Distribution marginal, double[] weights, double scale, HigherCumulants? cumulants)
    {
        var (mean, variance, third) = KatzDistribution.Cumulants(marginal);
        double wanted = marginal.StandardDeviation * marginal.StandardDeviation;
        double error =
            (PerMean * Math.Abs(mean - marginal.Mean) / scale)
            + (PerVariance * Math.Abs(variance - wanted) / (scale * scale));
        double jump = 0;
        foreach (var reaction in Noise.Laws.Reactions)
            jump = Math.Max(jump, Math.Abs(reaction.Change.Sum(term => term.Count * weights[term.Species])));
        error += jump > 1 ? PerJump * jump * Math.Min(1 / scale, 10 * wanted) : 0;
        if (cumulants is null)
            return error;

        // Single firings add to the fourth cumulant of a Poisson count as much as to its variance.
        return error
            + (PerSkewness * Math.Abs(cumulants.Third - third) / Math.Pow(scale, 3))
            + (PerKurtosis * Math.Max(0, cumulants.Fourth - wanted) / Math.Pow(scale, 4));
    }

    /// <summary>Advances through some times, and gives the largest error at any.</summary>
    public Snapshot[] Snapshots(double[] times, out double error)
    {
        var problem = context.Problem;
        var snapshots = new Snapshot[times.Length];
        error = 0;
        int stride = 1 + ((snapshots.Length - 1) / CheckedTimes);
        for (int t = 0; t < snapshots.Length; t++)
        {
            bool isChecked = t <= 1 || (snapshots.Length - 1 - t) % stride == 0;
            Noise.AdvanceTo(times[t], isChecked);
            var (marginals, own) = Describe(problem.Reported, isChecked);
            snapshots[t] = new(times[t], marginals);
            error = Math.Max(error, own);
            context.Report("Solving for large counts", times[t] / problem.End, 0);
        }
        return snapshots;
    }

    private Solution? Solve()
    {
        var problem = context.Problem;
        double tolerance = context.Options.Tolerance;
        var snapshots = Snapshots(problem.Times, out double error);
        if (LeavesItsDomain() || (error > tolerance && context.Pilot.SampledPaths > 0))
            return null;
        var findings = FractionalRule.In(snapshots);
        if (error > tolerance)
            findings.Add(new ToleranceMissed(problem.Reported, tolerance, error, false));
        var check = LinearMoments.Applies(context.Network) ? null : context.ClosureCheck;
        error = Math.Max(error, check?.Mismatch(context, snapshots) ?? 0);
        var account = new SolutionDetails(
            error <= tolerance ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet,
            SolutionMethod.Hybrid,
            Explanations.LargeCounts
        )
        {
            ErrorEstimate = error,
            Evidence = check?.Evidence ?? Evidence.NoClosure,
            Order = 2,
            SlowStates = 1,
            Steps = Noise.Steps.Count,
            Warnings = FindingText.Of(findings),
        };
        return new(snapshots, check?.Doubt is { } doubt ? account.Doubted(doubt, check.Unseen) : account);
    }

    /// <summary>Whether a law turns negative or is no number, or goes on firing while its reactant may run out.</summary>
    public bool LeavesItsDomain()
    {
        foreach (var reaction in Noise.Laws.Reactions)
        {
            var unseen = Array.FindAll(reaction.Reactants, term => MissingReactants.CanBeBlocked(reaction, term));
            foreach (var step in Noise.Steps)
            {
                double time = step.End.Time - (step.Span / 2);
                double rate = reaction.Law.Evaluate(Array.ConvertAll(step.Middle, count => Math.Max(0, count)), time);
                if (
                    !(rate * step.Span is > -1e-3 and < double.PositiveInfinity)
                    && !Array.Exists(reaction.Reactants, term => step.Middle[term.Species] < term.Count)
                )
                    return true;
                foreach (var (i, count) in rate > 0 ? unseen : [])
                {
                    if (step.End.Centre[i] < count + (SafeDeviations * Math.Sqrt(Math.Abs(step.End.Covariance[i, i]))))
                        return true;
                }
            }
        }
        return false;
    }
}
