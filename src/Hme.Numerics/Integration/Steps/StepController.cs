using static Hme.Numerics.Integration.StepTuning;

namespace Hme.Numerics.Integration;

/// <summary>
/// Chooses each step's scheme and length. It remembers, for each scheme, the step that accuracy allows, cuts that to what
/// stability allows, and takes the scheme that does least work for each unit of time. Stiffness needs no other test.
/// </summary>
/// <param name="compiled">The plan.</param>
/// <param name="history">Where it keeps all that it learns.</param>
internal sealed class StepController(CompiledPlan compiled, StepHistory history)
{
    private readonly bool isClosed = compiled.Layout.NeedsClosure;

    private double ChebyshevPenalty =>
        !isClosed ? PenaltyWithoutClosure
        : compiled.Layout.Order <= 2 ? PenaltyAtSecondOrder
        : PenaltyPerBlowUp * (1 + Math.Min(history.ChebyshevBlowUps, BlowUpsCounted));

    /// <summary>The work of one stage, in derivatives.</summary>
    public static double StageCost(CompiledPlan compiled, Scheme scheme)
    {
        if (scheme != Scheme.Imex)
            return scheme == Scheme.Chebyshev ? ChebyshevStageCost : 1;
        double moments = compiled.Layout.Moments.Length;
        double linearSolveOperations = moments * moments * (moments + 9);
        return 1 + (JacobianColumnCost * (moments + 2)) + (linearSolveOperations / compiled.DerivativeCost);
    }

    /// <summary>Starts again with short steps, as at time 0 and after a switch.</summary>
    public void Restart(double span)
    {
        for (var scheme = Scheme.Explicit; scheme <= Scheme.Chain; scheme++)
            history.SetAccurateStep(scheme, Math.Min(FirstStepShare * span, FirstStepFirings / history.TotalRate));
        history.RateSafety = 1;
        history.ChebyshevRateSafety = 1;
    }

    public Round Propose(Round round, double remaining)
    {
        var best = round;
        double leastWork = double.PositiveInfinity;
        bool implicitFits = compiled.Layout.Order > 0 && compiled.Layout.Moments.Length <= ImplicitSolver.MaxMoments;
        for (var scheme = Scheme.Explicit; scheme <= Scheme.Chain; scheme++)
        {
            if (scheme == Scheme.Imex && !implicitFits)
                continue;
            double cap = CapMargin * (scheme == Scheme.Imex ? history.SlowRate : history.TotalRate);
            double rate =
                cap * Math.Max(1, scheme == Scheme.Chebyshev ? history.ChebyshevRateSafety : history.RateSafety);
            double longest = Math.Min(remaining, Math.Min(Stability(scheme) / rate, history.AccurateStep(scheme)));
            double step = remaining / Math.Ceiling(remaining / longest);
            int stages = Stages(scheme, step * rate);
            double work = (stages + OverheadStages) * StageCost(compiled, scheme) / step * Penalty(scheme);
            if (work < leastWork || scheme == Scheme.Explicit)
            {
                best = round with { Scheme = scheme, Stages = stages, Step = step, RateCap = cap };
                leastWork = work;
            }
        }
        return best;
    }

    /// <summary>Learns from a step's error, and returns whether the error is small enough.</summary>
    public bool Judge(Round round, double error, double negative)
    {
        double ratio = ErrorRatio(round.Scheme, error, negative);
        double fitting = round.Step * Safety * Math.Pow(ratio, round.Scheme == Scheme.Explicit ? -1.0 / 4 : -1.0 / 3);
        if (ratio > 1)
        {
            history.SetAccurateStep(round.Scheme, Math.Max(MaxShrink * round.Step, fitting));
            if (ratio > BlowUpRatio && round.Step * round.RateCap > 1)
                RecordBlowUp(round.Scheme);
            return false;
        }
        GrowSteps(round, fitting);
        ShareBetweenSchemes(round, ratio);
        history.AllowancesUsed += ratio;
        history.NegativeProbability = negative;
        history.RateSafety = 1 + ((history.RateSafety - 1) * RateSafetyDecay);
        history.ChebyshevRateSafety = 1 + ((history.ChebyshevRateSafety - 1) * RateSafetyDecay);
        return true;
    }

    /// <summary>The probability that one step may lose before it is tried again on a wider window.</summary>
    public double LossAllowance(double step) =>
        compiled.Plan.Accuracy
        * Math.Max(
            LossShareByTime * step / compiled.Plan.Times[^1],
            LossShareByStep / (history.AllowancesUsed + AllowanceOffset)
        );

    /// <summary>The largest product of the step and the rate bound.</summary>
    private static double Stability(Scheme scheme) =>
        scheme switch
        {
            Scheme.Explicit => ExplicitStepper.Stability,
            Scheme.Chain => EulerChainStepper.Stability,
            Scheme.Imex => ImexStepper.Stability,
            _ => ChebyshevStepper.LongestStep,
        };

    private static int Stages(Scheme scheme, double stepTimesRate) =>
        scheme switch
        {
            Scheme.Explicit => ExplicitStepper.Stages,
            Scheme.Chain => EulerChainStepper.StagesFor(stepTimesRate),
            Scheme.Imex => ImexStepper.Stages,
            _ => ChebyshevStepper.StagesFor(stepTimesRate) + 1,
        };

    private static double RaisedSafety(double safety) =>
        Math.Clamp(safety * RateSafetyGrowth, RateSafetyGrowth, MaxRateSafety);

    /// <summary>How much cheaper than a scheme that keeps probabilities positive this one must be.</summary>
    private double Penalty(Scheme scheme) =>
        scheme switch
        {
            Scheme.Chebyshev => ChebyshevPenalty,
            Scheme.Imex => Math.Sqrt(ChebyshevPenalty),
            _ => 1,
        };

    /// <summary>The share of its allowance that a step used.</summary>
    private double ErrorRatio(Scheme scheme, double error, double negative)
    {
        double allowance = scheme switch
        {
            Scheme.Explicit => ExplicitAllowance,
            Scheme.Chebyshev => ChebyshevAllowance,
            _ => SecondOrderAllowance,
        };
        double ratio = error / (compiled.Plan.Accuracy * allowance / (history.AllowancesUsed + AllowanceOffset));
        if (scheme is Scheme.Explicit or Scheme.Chain || !isClosed)
            return ratio;

        // A state whose probability passes through zero has wild conditional moments, which a closure would spread.
        return Math.Max(
            ratio,
            Math.Cbrt((negative - history.NegativeProbability) / (NegativeShare * compiled.Plan.Accuracy))
        );
    }

    private void RecordBlowUp(Scheme scheme)
    {
        if (scheme != Scheme.Chebyshev)
        {
            history.RateSafety = RaisedSafety(history.RateSafety);
            return;
        }
        history.ChebyshevRateSafety = RaisedSafety(history.ChebyshevRateSafety);
        if (compiled.Layout.Order > 2)
            history.ChebyshevBlowUps++;
    }

    private void GrowSteps(Round round, double fitting)
    {
        for (var scheme = Scheme.Explicit; scheme <= Scheme.Chain; scheme++)
        {
            bool wasUsed = scheme == round.Scheme;
            double known = history.AccurateStep(scheme);
            double reach = Math.Max(known, (wasUsed ? MaxGrowth : MaxLeap) * round.Step);
            history.SetAccurateStep(scheme, Math.Min(reach, wasUsed ? fitting : known * IdleSchemeGrowth));
        }
    }

    private void ShareBetweenSchemes(Round round, double ratio)
    {
        // What a scheme of second order can take, the fourth-order scheme can nearly take too.
        if (round.Scheme != Scheme.Explicit)
            history.ExplicitStep = Math.Max(history.ExplicitStep, SharedStepShare * round.Step);
        else if (ratio < StabilityLimitedShare)
            history.ChainStep = Math.Max(history.ChainStep, SharedStepShare * round.Step);

        if (round.Scheme == Scheme.Chebyshev)
            history.ImexStep = Math.Min(history.ImexStep * IdleSchemeGrowth, SecondOrderSpread * history.ChebyshevStep);
        else if (round.Scheme == Scheme.Imex)
            history.ChebyshevStep = Math.Min(history.ChebyshevStep, SecondOrderSpread * history.ImexStep);
    }
}
