namespace Hme.Numerics.Integration;

/// <summary>What the steps so far have taught the step controller. A checkpoint stores a copy.</summary>
internal sealed record StepHistory
{
    /// <summary>The step that accuracy allows the explicit scheme. The next three are the same for the others.</summary>
    public double ExplicitStep { get; set; }

    public double ChebyshevStep { get; set; }

    public double ImexStep { get; set; }

    public double ChainStep { get; set; }

    /// <summary>The largest bound on the slow reactions' rate, among the states that matter.</summary>
    public double SlowRate { get; set; }

    /// <summary>The same for all reactions.</summary>
    public double TotalRate { get; set; }

    /// <summary>Multiplies the rate bounds. It rises when a step blows up, which means that they were too low.</summary>
    public double RateSafety { get; set; }

    /// <summary>Chebyshev steps have their own: they also blow up by drift, which says nothing of the other schemes.</summary>
    public double ChebyshevRateSafety { get; set; }

    /// <summary>The steps so far, each counted by the share of its error allowance that it used.</summary>
    public double AllowancesUsed { get; set; }

    /// <summary>The negative probability after the last accepted step.</summary>
    public double NegativeProbability { get; set; }

    /// <summary>
    /// How many Chebyshev steps have blown up under a closure above order 2. Where they do, those that pass leave errors
    /// that break the closure down later.
    /// </summary>
    public int ChebyshevBlowUps { get; set; }

    /// <summary>The model time at the last check for a stall.</summary>
    public double LastStallCheck { get; set; }

    public double AccurateStep(Scheme scheme) =>
        scheme switch
        {
            Scheme.Explicit => ExplicitStep,
            Scheme.Chebyshev => ChebyshevStep,
            Scheme.Imex => ImexStep,
            _ => ChainStep,
        };

    public void SetAccurateStep(Scheme scheme, double step) =>
        _ = scheme switch
        {
            Scheme.Explicit => ExplicitStep = step,
            Scheme.Chebyshev => ChebyshevStep = step,
            Scheme.Imex => ImexStep = step,
            _ => ChainStep = step,
        };
}
