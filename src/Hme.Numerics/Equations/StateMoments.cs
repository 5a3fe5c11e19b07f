using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Equations;

/// <summary>One slow state's partial moments m_α = p E[x^α] on a tape, where x = z − reference, with the closure for those above the order.</summary>
internal sealed class StateMoments
{
    /// <summary>In a nearly empty state, conditional moments beyond this many spreads of the whole distribution are not believed.</summary>
    private const double Outlier = 8;

    private readonly Tape tape;
    private readonly MomentLayout layout;
    private readonly int stride;
    private readonly TapeNode factor;
    private readonly TapeNode inverse;
    private readonly Dictionary<Monomial, TapeNode> partial = [];
    private readonly Dictionary<Monomial, TapeNode> cumulants = [];

    /// <param name="tape">Where the operations go.</param>
    /// <param name="layout">The moments held.</param>
    /// <param name="stride">The length of a plane.</param>
    /// <param name="factor">Multiplies every partial moment, and so the whole derivative.</param>
    public StateMoments(Tape tape, MomentLayout layout, int stride, TapeNode factor)
    {
        (this.tape, this.layout, this.stride, this.factor) = (tape, layout, stride, factor);
        Probability = Stored(layout.Moments[0]);
        IsActive = Probability.Abs().Above(layout.Inert);

        // 1/p, but bounded where p is too small to carry the state's moments, as when rounding takes it through zero.
        var size = tape.Zero;
        for (int m = 1; m < layout.Moments.Length; m++)
        {
            if (layout.Moments[m].Degree == 1 || layout.Moments[m].Powers.Contains(layout.Order))
                size = size.Max(
                    Math.Pow(Outlier, -layout.Moments[m].Degree)
                        * tape.Uniform(KernelBuffers.Uniforms, layout.Weights + m)
                        * Stored(layout.Moments[m]).Abs()
                );
        }
        var floor = Probability.Abs().Max(size.Min(tape.Uniform(KernelBuffers.Uniforms, MomentLayout.Significance)));
        inverse = (Probability / (floor * floor)).Where(IsActive);
    }

    public TapeNode Probability { get; }

    /// <summary>Set where the probability is large enough for conditional moments to mean something.</summary>
    public TapeNode IsActive { get; }

    /// <summary>A moment as it was when first asked for, so that a kernel may then overwrite it.</summary>
    public TapeNode Stored(Monomial alpha) =>
        tape.Hold(tape.Plane(KernelBuffers.Source, layout.PlaceOf(alpha) * stride));

    public TapeNode Partial(Monomial alpha)
    {
        if (!partial.TryGetValue(alpha, out var moment))
            partial[alpha] = moment =
                alpha.Degree <= layout.Order ? factor * Stored(alpha)
                : layout.Plan.Closure == Closure.Cumulant ? FromCumulants(alpha)
                : FromCentre(alpha);
        return moment;
    }

    public TapeNode Mean(int variable) => Conditional(Monomial.Unit(layout.Partition.FastCount, variable));

    /// <summary>The mean of x raised to the given powers.</summary>
    public TapeNode AtMean(Monomial alpha)
    {
        var product = tape.One;
        for (int i = 0; i < alpha.Powers.Length; i++)
            product *= alpha.Powers[i] == 0 ? tape.One : tape.Make(Op.Power, Mean(i), tape.Constant(alpha.Powers[i]));
        return product;
    }

    /// <summary>The conditional variance of a weighted sum of the fast variables.</summary>
    public TapeNode Variance(double[] weights)
    {
        var variance = tape.Zero;
        for (int i = 0; i < weights.Length && layout.Order > 1; i++)
        {
            for (int k = 0; k <= i && weights[i] != 0; k++)
            {
                if (weights[k] != 0)
                    variance +=
                        (k == i ? 1 : 2)
                        * weights[i]
                        * weights[k]
                        * Cumulant(Monomial.Unit(weights.Length, i) + Monomial.Unit(weights.Length, k));
            }
        }
        return variance;
    }

    private TapeNode Conditional(Monomial alpha) => alpha.Degree == 0 ? tape.One : inverse * Stored(alpha);

    /// <summary>Moments and cumulants are tied by E[x^(γ+e)] = Σ_β C(γ, β) κ_(β+e) E[x^(γ−β)].</summary>
    private TapeNode Cumulant(Monomial alpha)
    {
        if (cumulants.TryGetValue(alpha, out var cumulant))
            return cumulant;
        var (e, gamma) = (alpha.FirstFactor, alpha - alpha.FirstFactor);
        cumulant = Conditional(alpha);
        foreach (var beta in gamma.Divisors())
        {
            if (beta.Degree < gamma.Degree)
                cumulant -= gamma.Choose(beta) * Cumulant(beta + e) * Conditional(gamma - beta);
        }
        return cumulants[alpha] = cumulant;
    }

    private TapeNode FromCumulants(Monomial alpha)
    {
        var (e, gamma) = (alpha.FirstFactor, alpha - alpha.FirstFactor);
        var moment = tape.Zero;
        foreach (var beta in gamma.Divisors())
        {
            if (beta.Degree < layout.Order)
                moment += gamma.Choose(beta) * Cumulant(beta + e) * Partial(gamma - beta);
        }
        return moment;
    }

    /// <summary>Solves E[(x − mean)^α] = 0 for its leading term.</summary>
    private TapeNode FromCentre(Monomial alpha)
    {
        var moment = tape.Zero;
        foreach (var beta in alpha.Divisors())
        {
            if (beta.Degree < alpha.Degree)
                moment +=
                    ((alpha.Degree - beta.Degree) % 2 == 1 ? 1 : -1)
                    * alpha.Choose(beta)
                    * AtMean(alpha - beta)
                    * Partial(beta);
        }
        return moment;
    }
}
