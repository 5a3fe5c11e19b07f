using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Refinement;
using static System.FormattableString;

namespace Hme.Numerics.Questions;

/// <summary>Answers a passage time by the direct solver, and where that is too large by whatever method solves the stopped network.</summary>
internal sealed class PassageSolver
{
    /// <summary>The start's tolerance, so that the mean time keeps four digits.</summary>
    private const double StartTolerance = 1e-5;

    /// <summary>The search for an end time goes on by this factor, up to so many times.</summary>
    private const double Stride = 3;

    private const int MaxStrides = 40;

    /// <summary>The search ends when the chance has hardly grown in so many strides.</summary>
    private const int QuietStrides = 3;

    private const double SearchTolerance = 0.03;

    /// <summary>The nominal seconds that the search may take when it is only for the mean, and the times were given.</summary>
    private const double SideSearchSeconds = 10;

    /// <summary>Without the direct solver, a density is the slope over this share of its time on each side.</summary>
    private const double SlopeSpan = 0.03;

    private readonly SolveContext context;
    private readonly Func<SolveContext, Solution> solve;
    private readonly double startError;
    private ExactPassage? exact;

    /// <param name="context">The stopped network, with <see cref="StoppedNetwork.Rule"/> to report.</param>
    /// <param name="solve">Solves a problem from its start or from rest, as the options say.</param>
    public PassageSolver(SolveContext context, Func<SolveContext, Solution> solve)
    {
        this.context = context;
        this.solve = solve;
        if (!ExactPassage.Applies(context))
            return;
        var start = context.Options.Resting is null
            ? (context.Problem.Start, 0)
            : PreEquilibration.Table(context.For(context.Problem, context.Options with { Tolerance = StartTolerance }));
        exact = start is null ? null : new(context, start.Value.Start);
        startError = start?.Error ?? 0;
    }

    private double Tolerance => context.Options.Tolerance;

    /// <param name="times">Finite and ascending, or null for times that cover the distribution.</param>
    /// <param name="isTimeless">Whether neither the laws nor the events read the clock.</param>
    public PassageTime Solve(double[]? times, bool isTimeless)
    {
        var moments = isTimeless ? exact?.Moments() : null;
        var findings = new List<Finding>();
        if (times is null && moments is not null)
            times = moments.Reach > 0 ? PassageGrid.Covering(moments.Mean, moments.StandardDeviation) : [0];
        var (curve, account) = times is null ? Cover() : Curve(times);
        double lost = moments?.Lost ?? 0;
        if (moments is null && isTimeless)
        {
            var (covering, own) = times is null ? (curve, account) : CoverInTime() ?? (curve, account);
            moments = times is not null && ReferenceEquals(covering, curve) ? null : FromCurve(covering);

            // The mean is no better than the curve that it comes from.
            account = moments is null ? account : SolutionJoin.Details([account, own]);
            findings.Add(
                moments is null
                    ? new PassageUnfinished(covering.Times[^1], covering.Probabilities[^1])
                    : new PassageFromCurve()
            );
        }
        if (moments is { Reach: 0 })
            findings.Add(new NeverReached());
        findings.AddRange(exact?.Findings ?? []);
        account = account.WithMoreError(lost, Tolerance) with
        {
            Warnings = [.. account.Warnings.Union(FindingText.Of(findings))],
            Evidence = account.Evidence | (moments is { Escapes: true } ? Evidence.UnboundedGrowth : 0),
            Attempts = [.. context.Log],
        };
        return new(
            curve,
            isTimeless && moments is null ? account with { Status = SolutionStatus.ToleranceNotMet } : account
        )
        {
            ReachProbability = moments?.Reach,
            Mean = moments?.Reach > 0 ? moments.Mean : null,
            StandardDeviation = moments?.Reach > 0 ? moments.StandardDeviation : null,
        };
    }

    /// <summary>The moments of a curve that reaches 1, with each interval's probability at its middle.</summary>
    private PassageMoments? FromCurve(PassageCurve curve)
    {
        double reach = curve.Probabilities[^1];
        if (reach < 1 - Tolerance)
            return null;
        double mean = 0;
        double square = 0;
        for (int k = 0; k < curve.Times.Length; k++)
        {
            double share = (curve.Probabilities[k] - (k == 0 ? 0 : curve.Probabilities[k - 1])) / reach;
            double time = (curve.Times[k] + curve.Times[Math.Max(0, k - 1)]) / 2;
            mean += share * time;
            square += share * time * time;
        }
        return new(reach, mean, Math.Sqrt(Math.Max(0, square - (mean * mean))), 0);
    }

    /// <summary>Null if the work or the time limit runs out first, which must not cost the times that were asked for.</summary>
    private (PassageCurve, SolutionDetails)? CoverInTime()
    {
        try
        {
            context.Ration(SideSearchSeconds);
            var covering = Cover();
            return context.Deadline.IsCancellationRequested ? null : covering;
        }
        catch (SolveException) when (context.Options.Method != SolveMethod.Exact)
        {
            return null;
        }
    }

    /// <summary>Lengthens the time until the chance stops growing, and then narrows the grid to where it grows.</summary>
    private (PassageCurve, SolutionDetails) Cover()
    {
        double end =
            1
            / Math.Max(
                context.MeanField.Home?.FastestRate ?? 0,
                1e-3 * context.MeanField.Equations(0).TotalRate(context.MeanField.Start)
            );
        end = double.IsFinite(end) ? end : 1;
        double before = 0;
        for (int stride = 0, quiet = 0; stride < MaxStrides && quiet < QuietStrides; stride++, end *= Stride)
        {
            var reached = Curve([end], Math.Max(Tolerance, SearchTolerance));
            double chance = reached.Curve.Probabilities[0];
            if (reached.Account.Status == SolutionStatus.ToleranceNotMet && context.IsRationed)
                return reached;
            quiet =
                chance > 1 - SearchTolerance ? QuietStrides
                : chance > 0 && chance - before < 0.01 * chance ? quiet + 1
                : 0;
            before = chance;
        }
        var (curve, account) = Curve(PassageGrid.Even(0, end));
        double[] p = curve.Probabilities;
        int first = Math.Max(0, Array.FindLastIndex(p, chance => chance <= 1e-4 * p[^1]));
        int last = Array.FindIndex(p, chance => chance >= (1 - 1e-4) * p[^1]);
        return p[^1] == 0 || 3 * (last - first) > p.Length || last <= first
            ? (curve, account)
            : Curve(PassageGrid.Even(curve.Times[first], curve.Times[last]));
    }

    private (PassageCurve Curve, SolutionDetails Account) Curve(double[] times, double? tolerance = null)
    {
        if (exact?.Curve(times) is var (curve, error))
        {
            var details = new SolutionDetails(SolutionStatus.Ok, SolutionMethod.Exact, Explanations.Exact)
            {
                ErrorEstimate = 0,
                Evidence = Evidence.ExactEquation,
                SlowStates = exact.States,
            };
            return (curve, details.WithMoreError(error + startError, Tolerance));
        }
        if (exact is not null && context.Options.Method == SolveMethod.Exact)
            throw new SolveException(
                Invariant(
                    $"The exact equation would need more than {exact.States} states. Leave out --method exact, or raise --max-states."
                )
            );
        exact = null;

        // A grid's own neighbours give the slope; other times get two more.
        double Span(int k) =>
            times.Length > 2
                ? Math.Min(SlopeSpan * times[k], times[Math.Max(k, 1)] - times[Math.Max(k, 1) - 1])
                : SlopeSpan * times[k];
        double[] all = [.. times.SelectMany((time, k) => (double[])[time - Span(k), time, time + Span(k)])];
        var solution = solve(
            context.For(context.Problem.With(times: all), context.Options with { Tolerance = tolerance ?? Tolerance })
        );
        double Chance(double time) => solution.At(time).Marginals[0].Probability(1);
        double Slope(double time, int k) =>
            time == 0 ? 0 : Math.Max(0, Chance(time + Span(k)) - Chance(time - Span(k))) / (2 * Span(k));
        return (
            new(times, Array.ConvertAll(times, Chance), [.. times.Select(Slope)]),
            solution.Account with
            {
                Window = [],
            }
        );
    }
}
