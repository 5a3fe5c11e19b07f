namespace Hme.Numerics.Integration;

/// <summary>
/// The numbers by which <see cref="StepController"/> chooses steps. They are empirical, not derived. Changing one changes
/// the sequence of steps, and so the last digits of results.
/// </summary>
internal static class StepTuning
{
    /// <summary>The first step after a switch is at most this share of the whole run.</summary>
    public const double FirstStepShare = 0.01;

    /// <summary>It is also at most this many mean waiting times of the fastest state.</summary>
    public const double FirstStepFirings = 0.5;

    /// <summary>A step aims this far below the length that its error estimate allows.</summary>
    public const double Safety = 0.85;

    public const double MaxGrowth = 4;
    public const double MaxShrink = 0.2;

    /// <summary>An unused scheme's step grows by this factor each step, so that it is tried again now and then.</summary>
    public const double IdleSchemeGrowth = 1.04;

    /// <summary>An unused scheme is tried at up to this many times the present step.</summary>
    public const double MaxLeap = 1000;

    /// <summary>The share of one scheme's accepted step with which a scheme of like accuracy is credited.</summary>
    public const double SharedStepShare = 0.5;

    /// <summary>Chebyshev and IMEX steps are both of second order, so neither is believed to reach further than this times the other.</summary>
    public const double SecondOrderSpread = 2;

    /// <summary>A fourth-order step that uses less than this share of its allowance is held short by stability, and the chain is worth a try.</summary>
    public const double StabilityLimitedShare = 1e-3;

    /// <summary>The explicit scheme advances with a higher order than it estimates, and so errs far less than it says.</summary>
    public const double ExplicitAllowance = 100;

    public const double ChebyshevAllowance = 8;
    public const double SecondOrderAllowance = 4;

    /// <summary>Allowances fall like 1/(n + this), so that their sum stays near the accuracy without knowing the number of steps.</summary>
    public const double AllowanceOffset = 20;

    /// <summary>The share of the accuracy that may leave the window at an even pace over the run.</summary>
    public const double LossShareByTime = 0.6;

    /// <summary>What a short step may lose regardless, in allowances.</summary>
    public const double LossShareByStep = 0.03;

    /// <summary>The negative probability that a step may make under a closure, as a share of the accuracy.</summary>
    public const double NegativeShare = 1e-4;

    /// <summary>Leaves room for the probability to move into slightly faster states during a step.</summary>
    public const double CapMargin = 1.1;

    /// <summary>A step whose error is this many allowances has blown up, rather than merely been too long.</summary>
    public const double BlowUpRatio = 1e3;

    public const double RateSafetyGrowth = 1.25;
    public const double MaxRateSafety = 8;

    /// <summary>The share of a raised rate safety that outlasts an accepted step.</summary>
    public const double RateSafetyDecay = 0.98;

    /// <summary>What a step costs beside its stages, in derivatives.</summary>
    public const int OverheadStages = 2;

    /// <summary>A Chebyshev stage combines more vectors than the others.</summary>
    public const double ChebyshevStageCost = 1.15;

    /// <summary>The derivatives that one column of an IMEX stage's Jacobian costs.</summary>
    public const double JacobianColumnCost = 0.7;

    /// <summary>How much cheaper a Chebyshev step must be: it lets tails pass through zero, which a closure amplifies.</summary>
    public const double PenaltyWithoutClosure = 1.4;

    public const double PenaltyAtSecondOrder = 2.5;
    public const double PenaltyPerBlowUp = 4;
    public const int BlowUpsCounted = 4;
}
