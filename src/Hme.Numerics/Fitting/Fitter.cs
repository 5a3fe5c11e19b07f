using Hme.Numerics.Sparse;
using static System.FormattableString;

namespace Hme.Numerics.Fitting;

/// <summary>Finds the maximum of one group's likelihood from several starts.</summary>
internal sealed class Fitter
{
    /// <summary>A fit whose log-likelihood may be off by more is not called ok.</summary>
    public const double WantedError = 0.01;

    /// <summary>The gains at which the matching of moments, a start's climb and the last climb end.</summary>
    private const double MomentsGain = 2;

    private const double SearchGain = 0.02;
    private const double FinalGain = 1e-7;

    /// <summary>Steps through varying rates make the likelihood rough on about this scale.</summary>
    private const double VaryingGain = 1e-4;

    /// <summary>The last value is found again with shorter steps up to so many times.</summary>
    private const int MaxTightenings = 6;

    /// <summary>Over a larger relative error a likelihood is seldom quadratic, so the intervals come from profiles unasked.</summary>
    private const double VagueError = 0.5;

    /// <summary>A trial may take this many times the work of the first evaluation, or else is taken to be far from the data.</summary>
    private const double TrialWork = 12;

    /// <summary>The nominal seconds of one evaluation that nothing else bounds.</summary>
    private const double LongestEvaluation = 60;

    /// <summary>A climb ends when it comes this near, in every logarithm, to a higher maximum that is known.</summary>
    private const double SameMaximum = 0.25;

    /// <summary>A climb that is further below a known maximum may still turn to another.</summary>
    private const double SameHill = 20;

    /// <summary>A seeded start lies within this many powers of e of the model's values.</summary>
    private const double StartSpread = 3.5;

    private readonly FitModel model;
    private readonly CellGroup group;
    private readonly WorkMeter work;
    private readonly Likelihood likelihood;
    private readonly LikelihoodAccuracy rough;
    private readonly LikelihoodAccuracy fine;
    private double trialLimit = LongestEvaluation * WorkMeter.PerSecond;
    private int usualStates = int.MaxValue;

    public Fitter(FitModel model, CellGroup group, CancellationToken cancellation)
    {
        this.model = model;
        this.group = group;
        work = new(cancellation);
        likelihood = new(model, group, work);
        Lower = Array.ConvertAll(model.Settings.Free, parameter => Math.Log(parameter.Lower));
        Upper = Array.ConvertAll(model.Settings.Free, parameter => Math.Log(parameter.Upper));

        // The steps' errors in the cells' probabilities partly cancel, so their sum grows more slowly than the number of cells.
        rough = new(0.01, 0.3 / Math.Sqrt(group.Cells), IsSearch: true);

        // They also change so slowly with the parameters that they do not move the maximum. Only the last value needs shorter steps.
        fine = new(1e-6, rough.VaryingSteps);
    }

    public FitParameter[] Parameters => model.Settings.Free;

    /// <summary>The bounds of the logarithms.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    public IProgress<SolveProgress>? Progress { get; init; }

    /// <exception cref="ModelException">The model cannot be used, or cannot produce a cell.</exception>
    /// <exception cref="SolveException">The exact equation is too large.</exception>
    public FitResult Run()
    {
        model.Check(group);
        try
        {
            return Lower.Length == 0 ? Finish([], new([], []), hasConverged: true) : Maximise();
        }
        catch (OverBudgetException stop)
        {
            throw new SolveException(
                stop.Kind == BudgetKind.Precision
                    ? "The likelihood cannot be computed: the model's rates differ by more than its numbers can hold."
                    : Invariant(
                        $"The likelihood needs the exact master equation on more than {likelihood.States} states, which is too large. Check that the model has a limit and counts near the data's, or observe fewer species."
                    )
            );
        }
    }

    /// <summary>The likelihood near a maximum; null where it is out of reach.</summary>
    public Evaluation? Fine(double[] logs) => Trial(() => likelihood.At(logs, fine), 10);

    private static bool IsVague(ParameterEstimate estimate) => estimate.StandardError > VagueError * estimate.Value;

    private FitResult Maximise()
    {
        var best = Search();
        var region = new TrustRegion(Fine, Lower, Upper);
        for (int pass = 0; ; pass++)
        {
            Progress?.Report(new("Refining the best fit", 0, 0));
            best = region.Maximise(
                Required(() => likelihood.At(best.Point, fine)),
                likelihood.HasVaryingRates ? VaryingGain : FinalGain
            );
            var uncertainty = Uncertainty.Of(this, best);
            if (!model.Settings.Profile && !Array.Exists(uncertainty.Estimates, IsVague))
                return Finish(best.Point, uncertainty, region.HasConverged);

            // A profile may find a higher maximum.
            var profiles = new Profiles(this, best, uncertainty);
            if (profiles.Best.Value < best.Value + WantedError || pass == 3)
                return Finish(
                    best.Point,
                    profiles.Intervals,
                    region.HasConverged && profiles.Best.Value < best.Value + WantedError
                );
            best = profiles.Best;
        }
    }

    /// <summary>Climbs from the model's values and from seeded ones, each first moved until its moments are near the data's.</summary>
    private Evaluation Search()
    {
        double[] initial = Array.ConvertAll(model.Initial, Math.Log);
        var centre = MatchMoments(Trial(() => likelihood.OfMoments(initial)));
        var random = new Random(model.Settings.Seed);
        var maxima = new List<Evaluation>();
        var region = new TrustRegion(logs => Trial(() => likelihood.At(logs, rough)), Lower, Upper);
        for (int start = 0; start < model.Settings.Starts || (maxima.Count == 0 && start < 4); start++)
        {
            Progress?.Report(new("Fitting", start / (double)model.Settings.Starts, 0));
            likelihood.Reset();
            double[]? point = start == 0 ? centre?.Point ?? initial : Seeded(random, centre, initial);
            double before = work.Spent;
            if (point is null || Trial(() => likelihood.At(point, rough)) is not { } first)
                continue;
            if (maxima.Count == 0)
                (trialLimit, usualStates) = (TrialWork * (work.Spent - before), likelihood.States);
            maxima.Add(region.Maximise(first, SearchGain, at => maxima.Exists(known => LeadsTo(at, known))));
        }
        return maxima.MaxBy(maximum => maximum.Value)
            ?? Required(() => likelihood.At(centre?.Point ?? initial, fine with { IsFinal = true }));
    }

    /// <summary>Whether a climb would only find a known maximum again: it is near, or the way there rises as up one hill.</summary>
    private bool LeadsTo(Evaluation at, Evaluation known)
    {
        double gap = known.Value - at.Value;
        double[] way = [.. known.Point.Zip(at.Point, (to, from) => to - from)];
        if (gap >= 0 && way.Max(Math.Abs) < SameMaximum)
            return true;
        if (gap is < 0 or > SameHill || Vectors.Dot(at.Gradient, way) < gap)
            return false;
        double[] middle = [.. at.Point.Zip(way, (from, step) => from + (step / 2))];
        return Trial(() => likelihood.At(middle, rough, withGradient: false))?.Value > at.Value + (gap / 2);
    }

    private Evaluation? MatchMoments(Evaluation? from) =>
        from is null
            ? null
            : new TrustRegion(logs => Trial(() => likelihood.OfMoments(logs)), Lower, Upper) { MaxSteps = 20 }.Maximise(
                from,
                MomentsGain
            );

    /// <summary>A random point, less the part of its offset that would change the moments; nearer the centre if it is out of reach.</summary>
    private double[]? Seeded(Random random, Evaluation? centre, double[] initial)
    {
        double[] origin = centre?.Point ?? initial;
        double[] offset =
        [
            .. origin.Select(
                (x, i) =>
                    double.Lerp(
                        Math.Max(Lower[i], x - StartSpread),
                        Math.Min(Upper[i], x + StartSpread),
                        random.NextDouble()
                    ) - x
            ),
        ];
        if (centre is not null)
            offset = centre
                .Curvature.Times(1)
                .AddIdentity(1)
                .Solve(new SmallMatrix(origin.Length).AddIdentity(1))
                .Times(offset);
        for (double share = 1; share > 0.1; share /= 2)
        {
            double[] point = [.. origin.Select((x, i) => Math.Clamp(x + (share * offset[i]), Lower[i], Upper[i]))];
            if (MatchMoments(Trial(() => likelihood.OfMoments(point))) is { } matched)
                return matched.Point;
        }
        return null;
    }

    private Evaluation? Trial(Func<Evaluation> evaluate, double factor = 1)
    {
        work.Limit = work.Spent + (factor * trialLimit);
        try
        {
            var result = evaluate();
            return double.IsNaN(result.Value + result.Gradient.Sum()) ? null : result;
        }
        catch (Exception stop) when (stop is OverBudgetException or ModelException)
        {
            likelihood.Reset();
            return null;
        }
        finally
        {
            if (likelihood.States > 3.0 * usualStates)
            {
                usualStates = (int)(1.3 * usualStates);
                likelihood.Reset();
            }
        }
    }

    private Evaluation Required(Func<Evaluation> evaluate)
    {
        work.Limit = work.Spent + (LongestEvaluation * WorkMeter.PerSecond);
        var result = evaluate();
        if (double.IsFinite(result.Value))
            return result;
        var (sample, pattern) = likelihood.Rarest!.Value;
        var counts = model
            .Settings.Observed.Zip(pattern.Counts)
            .Where(seen => seen.Second != CountPattern.Missing)
            .Select(seen => Invariant($"{seen.First} = {seen.Second}"));
        throw Wording.At(
            pattern.Line,
            $"The model cannot produce the cell with {string.Join(", ", counts)} at time {(double.IsFinite(sample.Time) ? Wording.Number(sample.Time) : "inf")}: its probability is 0, or below 1e-295. Correct the cell, or the model."
        );
    }

    private FitResult Finish(double[] point, Uncertainty uncertainty, bool hasConverged)
    {
        var accuracy = fine with { IsFinal = true };
        double Value() => Required(() => likelihood.At(point, accuracy, withGradient: false)).Value;
        double value = Value();
        double stepError = 0;

        // Steps of half the length have a sixteenth of the error, so the change is nearly all of the longer steps' error.
        long steps = likelihood.Steps;
        for (int pass = 0; likelihood.HasVaryingRates && pass < MaxTightenings; pass++)
        {
            accuracy = accuracy with { VaryingSteps = accuracy.VaryingSteps / 16 };
            double finer = Value();
            stepError = Math.Abs(finer - value);

            // Output times and pulses may have kept the steps shorter than the tolerance asked, and then nothing was compared.
            if (likelihood.Steps < 1.5 * steps && pass + 1 < MaxTightenings)
                continue;
            (value, steps) = (finer, likelihood.Steps);
            if (stepError <= 0.1 * WantedError)
                break;
        }
        double error = likelihood.Error + stepError;
        var fitted = likelihood.Fitted();
        var goodness = GoodnessOfFit.Of(group, fitted);
        var findings = likelihood.Findings;
        if (!hasConverged)
            findings.Add(new MaximumNotReached());
        if (error > WantedError)
            findings.Add(new LikelihoodInexact(error));
        if (!goodness.Fits)
            findings.Add(new ModelDoesNotFit(goodness.Distance, goodness.PValue));
        return new(value, error, uncertainty.Estimates, uncertainty.Correlations, fitted, FindingText.Of(findings))
        {
            IsOk = hasConverged && error <= WantedError,
            Goodness = goodness,
        };
    }
}
