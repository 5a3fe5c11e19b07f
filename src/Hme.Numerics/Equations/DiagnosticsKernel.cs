using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Equations;

/// <summary>Writes the one pass over a trial state that gathers all that the solve controller decides by: see <see cref="DiagnosticSums"/> and <see cref="DiagnosticMaxima"/>.</summary>
internal sealed class DiagnosticsKernel
{
    /// <summary>Moments this small are set to 0 before they become subnormal, which some processors handle slowly.</summary>
    private const double Tiny = 1e-150;

    private readonly Tape tape = new();
    private readonly MomentLayout layout;
    private readonly int stride;
    private readonly StateMoments moments;
    private readonly PropensityExpansion propensities;
    private readonly TapeNode magnitude;
    private TapeNode slowRate;
    private TapeNode fastRate;

    private DiagnosticsKernel(MomentLayout layout, int stride)
    {
        (this.layout, this.stride) = (layout, stride);
        moments = new(tape, layout, stride, tape.One);
        propensities = new(tape, layout, stride, moments);
        magnitude = moments.Probability.Abs();
        slowRate = fastRate = tape.Zero;
    }

    public static Tape Write(MomentLayout layout, int stride)
    {
        var survey = new DiagnosticsKernel(layout, stride);
        for (int j = 0; j < layout.ChannelOf.Length; j++)
            survey.AddReaction(j);
        survey.WriteRates();
        survey.WriteSums();
        survey.WriteCleaned();
        return survey.tape;
    }

    private void AddReaction(int j)
    {
        var reaction = layout.Plan.Network.Reactions[j];
        var law = propensities.Law(reaction);
        var present = propensities.HasReactants(reaction);
        var expected = law.Sum(tape, moments.AtMean);
        Raise(DiagnosticMaxima.Blocked + j, magnitude.Where(!present & expected.Above(0)));
        if (!MomentEquations.IsSafe(reaction.Law, layout.Partition.Counts.Length))
        {
            var valid =
                expected.Above(law.Degree == 0 ? -Counts.NegativeSlack : -1e-3)
                & expected.Below(double.PositiveInfinity);
            Raise(
                law.Degree == 0 ? DiagnosticMaxima.Fault : DiagnosticMaxima.SwitchedOff,
                magnitude.Where(present & !valid)
            );
        }

        // Gershgorin's bound for the label's generator, and the order times a bound on the fast drift's Jacobian.
        var (rate, drift) = (expected.Abs(), tape.Zero);
        var jump = layout.Partition.Moves[j].Fast;
        for (int i = 0; i < jump.Length && law.Degree > 0; i++)
        {
            var slope = law.Derivative(i).Sum(tape, moments.AtMean).Abs();
            rate +=
                Math.Sqrt(2 * layout.Order)
                * slope
                * (slope.Is(0) ? tape.Zero : moments.Variance(Unit(i)).Max(0).Sqrt());
            drift += Math.Abs(jump[i]) * slope;
        }
        var counts = present & (MomentLayout.IsPlain(reaction.Law) ? tape.One : rate.Below(double.PositiveInfinity));
        if (layout.ChannelOf[j] >= 0)
            slowRate += (rate + drift).Where(counts);
        else
            fastRate += drift.Where(counts);
    }

    private void WriteRates()
    {
        var (slow, fast) = (2 * slowRate, layout.Order * fastRate);
        var significant = magnitude.Above(tape.Uniform(KernelBuffers.Uniforms, MomentLayout.Significance));
        tape.Write(Access.Store, KernelBuffers.Rates, 0, slow);
        if (layout.RatePlanes > 1)
            tape.Write(Access.Store, KernelBuffers.Rates, stride, fast);
        Raise(DiagnosticMaxima.SlowRate, slow.Where(significant));
        Raise(DiagnosticMaxima.TotalRate, (slow + fast).Where(significant));
    }

    private void WriteSums()
    {
        var error = tape.Plane(KernelBuffers.Target, 0).Abs();
        for (int m = 1; m < layout.Moments.Length; m++)
            error = error.Max(
                tape.Plane(KernelBuffers.Target, m * stride).Abs()
                    * tape.Uniform(KernelBuffers.Uniforms, layout.Weights + m)
            );
        Add(DiagnosticSums.Error, error);
        Add(DiagnosticSums.Slowed, magnitude * (tape.One - tape.Plane(KernelBuffers.Fixed, 0)));
        Add(DiagnosticSums.Probability, moments.Probability);
        Add(DiagnosticSums.Magnitude, magnitude);
        Add(DiagnosticSums.Flow, magnitude * slowRate);
        for (int i = 0; i < layout.Partition.FastCount; i++)
        {
            Add(DiagnosticSums.Moments + (2 * i), moments.Stored(layout.Moments[1 + i]));
            if (layout.Order > 1)
                Add(
                    DiagnosticSums.Moments + (2 * i) + 1,
                    moments.Stored(layout.Moments[1 + i] + layout.Moments[1 + i])
                );
        }
    }

    /// <summary>
    /// A nearly empty state whose moments fit no distribution holds only the steps' error, which a closure would amplify.
    /// It keeps its probability, at the reference point.
    /// </summary>
    private void WriteCleaned()
    {
        var sound = moments.Probability.Above(0);
        for (int i = 0; i < layout.Partition.FastCount; i++)
            sound &= moments.Variance(Unit(i)).Above(-1);
        var kept = layout.NeedsClosure
            ? tape.Make(Op.Or, sound, magnitude.Above(tape.Uniform(KernelBuffers.Uniforms, MomentLayout.Significance)))
            : tape.One;
        for (int m = layout.Moments.Length - 1; m >= 0; m--)
        {
            var moment = moments.Stored(layout.Moments[m]);
            tape.Write(
                Access.Store,
                KernelBuffers.Source,
                m * stride,
                moment.Where((m == 0 ? tape.One : kept) & !moment.Abs().Below(Tiny))
            );
        }
    }

    private double[] Unit(int variable)
    {
        var unit = new double[layout.Partition.FastCount];
        unit[variable] = 1;
        return unit;
    }

    private void Add(int sum, TapeNode value) => tape.Write(Access.Sum, KernelBuffers.Reductions, 8 * sum, value);

    private void Raise(int maximum, TapeNode value) =>
        tape.Write(Access.Max, KernelBuffers.Reductions, 8 * (layout.SumCount + maximum), value);
}
