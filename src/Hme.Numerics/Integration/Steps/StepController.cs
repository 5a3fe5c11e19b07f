namespace Hme.Numerics.Integration;

/// <summary>
/// Chooses each step's scheme and length. It remembers, for each scheme, the step that accuracy allows, cuts that to what
/// stability allows, and takes the scheme that does least work for each unit of time. Stiffness needs no other test.
/// The memory of an unused scheme grows hopeful, so that it is tried again now and then.
/// </summary>
internal sealed class StepController
{
    /// <summary>A checkpoint may hold the first <see cref="LeastMemory"/> numbers alone; the others then start at 0.</summary>
    public const int MemorySize = 12;

    public const int LeastMemory = 9;

    private const double IdleSchemeGrowth = 1.04;
    private const double MaxGrowth = 4;

    /// <summary>An unused scheme is tried at up to this many times the present step.</summary>
    private const double MaxLeap = 1000;

    /// <summary>A fourth-order step that uses less than this share of its allowance is held short by stability, and the chain is worth a try.</summary>
    private const double Effortless = 1e-3;

    /// <summary>The negative probability that a step may make under a closure, as a share of the accuracy.</summary>
    private const double NegativeShare = 1e-4;

    /// <summary>Leaves room for the probability to move into slightly faster states during a step.</summary>
    private const double CapMargin = 1.1;

    private readonly CompiledPlan compiled;
    private readonly bool isClosed;

    /// <summary>Checkpoints store it, so each number keeps its place.</summary>
    private readonly double[] memory;

    public StepController(CompiledPlan compiled, double[] memory) =>
        (this.compiled, this.memory, isClosed) = (compiled, memory, compiled.Layout.NeedsClosure);

    /// <summary>The largest rate bounds among the states that matter.</summary>
    public ref double SlowRate => ref memory[3];

    public ref double TotalRate => ref memory[4];

    /// <summary>The steps so far, each counted by the share of its error allowance that it used.</summary>
    private ref double Used => ref memory[5];

    /// <summary>The negative probability after the last accepted step.</summary>
    private ref double Negative => ref memory[7];

    /// <summary>How many Chebyshev steps have blown up under a closure above order 2. Where they do, those that pass leave errors that break it down later.</summary>
    private ref double BlowUps => ref memory[11];

    /// <summary>Chebyshev steps let tails pass through zero, which a closure amplifies, so they must be cheaper by this factor, and IMEX steps by its root.</summary>
    private double Handicap =>
        !isClosed ? 1.4
        : compiled.Layout.Order <= 2 ? 2.5
        : 4 * (1 + Math.Min(BlowUps, 4));

    /// <summary>The time at the last check for a stall.</summary>
    public ref double LastCheck => ref memory[8];

    /// <summary>The work of one stage, in derivatives.</summary>
    public static double StageCost(CompiledPlan compiled, Scheme scheme)
    {
        double moments = compiled.Layout.Moments.Length;
        return scheme == Scheme.Imex
                ? 1 + (0.7 * (moments + 2)) + (moments * moments * (moments + 9) / compiled.DerivativeCost)
            : scheme == Scheme.Chebyshev ? 1.15
            : 1;
    }

    /// <summary>Starts again with short steps, as at time 0 and after a switch.</summary>
    public void Restart(double span)
    {
        for (var scheme = Scheme.Explicit; scheme <= Scheme.Chain; scheme++)
            (Accurate(scheme), Caution(scheme)) = (Math.Min(0.01 * span, 0.5 / TotalRate), 1);
    }

    public Round Propose(Round round, double remaining)
    {
        var (best, least) = (round, double.PositiveInfinity);
        bool implicitFits = compiled.Layout.Order > 0 && compiled.Layout.Moments.Length <= ImplicitSolver.MaxMoments;
        for (var scheme = Scheme.Explicit; scheme <= Scheme.Chain; scheme++)
        {
            if (scheme == Scheme.Imex && !implicitFits)
                continue;
            double cap = CapMargin * (scheme == Scheme.Imex ? SlowRate : TotalRate),
                rate = cap * Math.Max(1, Caution(scheme));
            double longest = Math.Min(remaining, Math.Min(Stability(scheme) / rate, Accurate(scheme))),
                step = remaining / Math.Ceiling(remaining / longest);
            int stages = Stages(scheme, step * rate);
            double work =
                (stages + 2)
                * StageCost(compiled, scheme)
                / step
                * (
                    scheme == Scheme.Chebyshev ? Handicap
                    : scheme == Scheme.Imex ? Math.Sqrt(Handicap)
                    : 1
                );
            if (work < least || scheme == Scheme.Explicit)
                (best, least) = (round with { Scheme = scheme, Stages = stages, Step = step, RateCap = cap }, work);
        }
        return best;
    }

    /// <summary>Learns from a step's error, and returns whether the error is small enough.</summary>
    public bool Judge(Round round, double error, double negative)
    {
        // Allowances fall like 1/n, so that their sum stays near the accuracy without knowing the number of steps. The
        // explicit scheme advances with a higher order than it estimates, and so errs far less than it says.
        bool isExplicit = round.Scheme == Scheme.Explicit,
            keepsPositive = isExplicit || round.Scheme == Scheme.Chain;
        double ratio =
            error
            / (
                compiled.Plan.Accuracy
                * (
                    isExplicit ? 100
                    : round.Scheme == Scheme.Chebyshev ? 8
                    : 4
                )
                / (Used + 20)
            );

        // A state whose probability passes through zero has wild conditional moments, which a closure would spread.
        if (!keepsPositive && isClosed)
            ratio = Math.Max(ratio, Math.Cbrt((negative - Negative) / (NegativeShare * compiled.Plan.Accuracy)));
        double fitting = round.Step * 0.85 * Math.Pow(ratio, isExplicit ? -0.25 : -1.0 / 3);
        if (ratio > 1)
        {
            Accurate(round.Scheme) = Math.Max(0.2 * round.Step, fitting);
            if (ratio > 1e3 && round.Step * round.RateCap > 1)
            {
                Caution(round.Scheme) = Math.Clamp(Caution(round.Scheme) * 1.25, 1.25, 8);
                BlowUps += round.Scheme == Scheme.Chebyshev && compiled.Layout.Order > 2 ? 1 : 0;
            }
            return false;
        }
        for (var other = Scheme.Explicit; other <= Scheme.Chain; other++)
        {
            double reach = Math.Max(Accurate(other), (other == round.Scheme ? MaxGrowth : MaxLeap) * round.Step);
            Accurate(other) = Math.Min(reach, other == round.Scheme ? fitting : Accurate(other) * IdleSchemeGrowth);
        }

        // What a scheme of second order can take, the fourth-order scheme can nearly take too.
        if (!isExplicit)
            Accurate(Scheme.Explicit) = Math.Max(Accurate(Scheme.Explicit), 0.5 * round.Step);
        else if (ratio < Effortless)
            Accurate(Scheme.Chain) = Math.Max(Accurate(Scheme.Chain), 0.5 * round.Step);
        if (round.Scheme == Scheme.Chebyshev)
            Accurate(Scheme.Imex) = Math.Min(Accurate(Scheme.Imex) * IdleSchemeGrowth, 2 * Accurate(Scheme.Chebyshev));
        else if (round.Scheme == Scheme.Imex)
            Accurate(Scheme.Chebyshev) = Math.Min(Accurate(Scheme.Chebyshev), 2 * Accurate(Scheme.Imex));
        (Used, Negative) = (Used + ratio, negative);
        foreach (var scheme in (ReadOnlySpan<Scheme>)[Scheme.Explicit, Scheme.Chebyshev])
            Caution(scheme) = 1 + ((Caution(scheme) - 1) * 0.98);
        return true;
    }

    /// <summary>The probability that one step may lose before it is tried again on a wider window.</summary>
    public double LossAllowance(double step) =>
        compiled.Plan.Accuracy * Math.Max(0.6 * step / compiled.Plan.Times[^1], 0.03 / (Used + 20));

    /// <summary>The largest product of the step and the rate bound.</summary>
    private static double Stability(Scheme scheme) =>
        scheme switch
        {
            Scheme.Explicit => ExplicitStepper.Stability,
            Scheme.Chain => ChainStepper.Stability,
            Scheme.Imex => ImexStepper.Stability,
            _ => ChebyshevStepper.LongestStep,
        };

    private static int Stages(Scheme scheme, double stepTimesRate) =>
        scheme switch
        {
            Scheme.Explicit => ExplicitStepper.Stages,
            Scheme.Chain => ChainStepper.StagesFor(stepTimesRate),
            Scheme.Imex => ImexStepper.Stages,
            _ => ChebyshevStepper.StagesFor(stepTimesRate) + 1,
        };

    /// <summary>Rises when a step blows up, which means that the rate bounds were too low. Chebyshev steps also blow up by drift, which says nothing of the others.</summary>
    private ref double Caution(Scheme scheme) => ref memory[scheme == Scheme.Chebyshev ? 10 : 6];

    /// <summary>The step that accuracy allows.</summary>
    private ref double Accurate(Scheme scheme) => ref memory[scheme == Scheme.Chain ? 9 : scheme - Scheme.Explicit];
}
