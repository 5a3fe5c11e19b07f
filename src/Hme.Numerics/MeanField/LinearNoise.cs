using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>
/// The system-size expansion (van Kampen 1961): the rate equations, the covariances about them, and the first correction
/// of the means. A step freezes the linearised network at its middle and solves that exactly, so stiffness costs little.
/// </summary>
internal sealed class LinearNoise
{
    /// <summary>The error of one step in a covariance, and in a mean in deviations, as shares of the tolerance.</summary>
    private const double CovarianceShare = 0.03;

    private const double MeanShare = 1e-3;

    /// <summary>Before a time whose skewness is wanted, a step takes at most this share of the way that is left.</summary>
    private const double Approach = 0.3;

    private const int TaylorTerms = 6;

    private readonly Timeline timeline;
    private readonly ExtrapolatedEuler means;
    private readonly double tolerance;
    private readonly WorkMeter work;
    private double step;

    public LinearNoise(ReactionNetwork network, NoiseState start, double end, double tolerance, WorkMeter work)
    {
        Laws = new(network);
        timeline = Timeline.Of(network, end);
        means = new(Laws, MeanShare * tolerance, work);
        this.tolerance = tolerance;
        this.work = work;
        Start = start;
        State = start;
        step = 0.01 * Math.Min(end, 1 / Laws.Jacobian(start.Centre, 0).LargestMagnitude);
    }

    public Linearisation Laws { get; }

    public NoiseState Start { get; }

    public NoiseState State { get; private set; }

    /// <summary>The half steps so far.</summary>
    public List<FrozenStep> Steps { get; } = [];

    /// <param name="time">A later time.</param>
    /// <param name="graded">Whether the steps shrink towards it, as <see cref="HigherCumulants"/> needs.</param>
    public void AdvanceTo(double time, bool graded)
    {
        while (State.Time < time)
        {
            double now = State.Time;
            double stop = Math.Min(time, timeline.NextStop(now));
            double fastest = Laws.Jacobian(State.Centre, now).LargestMagnitude;
            double span = graded
                ? Math.Min(step, Math.Max(Approach * (time - now), Math.Max(Approach / fastest, 1e-12 * time)))
                : step;
            double to = stop - now < 1.1 * span ? stop : now + span;
            if (!(to > now))
                throw new OverBudgetException(BudgetKind.Precision);
            double factor = Math.Clamp(0.8 / Math.Sqrt(TryStep(to)), 0.2, 3);
            step = State.Time > now && to - now < step ? Math.Max(step, factor * (to - now)) : factor * (to - now);
        }
    }

    /// <summary>Takes two half steps if one whole step agrees with them, and returns the error over that allowed.</summary>
    private double TryStep(double to)
    {
        double from = State.Time;
        var quarters = new double[5][];
        quarters[0] = State.Centre;
        double TimeOf(int quarter) => quarter == 4 ? to : from + (quarter * (to - from) / 4);
        for (int k = 1; k < quarters.Length; k++)
            quarters[k] = means.Advance(quarters[k - 1], TimeOf(k - 1), TimeOf(k));
        var whole = Frozen(State, quarters[2], to, quarters[4]);
        var first = Frozen(State, quarters[1], TimeOf(2), quarters[2]);
        var second = Frozen(first.End, quarters[3], to, quarters[4]);
        var covariance = second.End.Covariance;
        double error = 0;
        for (int i = 0; i < Laws.Species; i++)
        {
            double allowed = CovarianceShare * tolerance * (1 + covariance[i, i]);
            error = Math.Max(error, Math.Abs(covariance[i, i] - whole.End.Covariance[i, i]) / allowed);
        }
        if (!(error <= 1))
            return double.IsNaN(error) ? double.MaxValue : error;
        Steps.Add(first);
        Steps.Add(second);
        State = second.End;
        return error;
    }

    /// <summary>Doubles a short step's propagator Φ, noise Q and shift q: Q becomes Q + ΦQΦᵀ, and q becomes q + Φq.</summary>
    private FrozenStep Frozen(NoiseState start, double[] middle, double to, double[] centre)
    {
        int n = Laws.Species;
        double span = to - start.Time;
        double time = start.Time + (span / 2);
        var jacobian = Laws.Jacobian(middle, time);
        int doublings = (int)Math.Clamp(Math.Ceiling(Math.Log2(16 * jacobian.LargestMagnitude * span)), 0, 200);
        work.Spend((doublings + TaylorTerms) * (400 + Math.Pow(n, 3)) + (6 * Laws.Work));
        double h = Math.ScaleB(span, -doublings);
        var diffusion = Laws.Diffusion(middle, time);
        double[] drift = Laws.CurvatureDrift(middle, time, start.Covariance);

        // Φ − I keeps the digits of slow rates.
        var change = new SmallMatrix(n);
        var noise = new SmallMatrix(n);
        var shift = new double[n];
        for (int k = TaylorTerms; k >= 1; k--)
        {
            change = (jacobian * change.AddIdentity(1)).Times(h / k);
            var moved = jacobian * noise;
            noise = moved.Transposed().Add(1, moved).Add(1, diffusion).Times(h / k);
            shift = jacobian.Times(shift);
            Vectors.AddScaled(shift, 1, drift);
            Vectors.Scale(shift, h / k);
        }
        for (int k = 0; k < doublings; k++)
        {
            noise = Moved(change, noise).Add(1, noise);
            double[] later = change.Times(shift);
            Vectors.AddScaled(later, 2, shift);
            shift = later;
            change = (change * change).Add(2, change);
        }
        Vectors.AddScaled(shift, 1, start.Shift);
        Vectors.AddScaled(shift, 1, change.Times(start.Shift));
        return new(span, middle, change, new(to, centre, shift, Moved(change, start.Covariance).Add(1, noise)));
    }

    /// <summary>ΦCΦᵀ for a symmetric C, from Φ − I.</summary>
    private static SmallMatrix Moved(SmallMatrix change, SmallMatrix covariance)
    {
        var half = (change * covariance).Add(1, covariance).Transposed();
        return (change * half).Add(1, half);
    }
}

/// <summary>The expansion at one time. The mean is the rate equations' <paramref name="Centre"/> plus the <paramref name="Shift"/>.</summary>
internal sealed record NoiseState(double Time, double[] Centre, double[] Shift, SmallMatrix Covariance);

/// <summary>A step with the network linearised at <paramref name="Middle"/>. <paramref name="Change"/> is its propagator less the identity.</summary>
internal sealed record FrozenStep(double Span, double[] Middle, SmallMatrix Change, NoiseState End);
