using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>
/// How far a weighted sum of counts is from Gaussian, to the leading order of the system-size expansion. With w(t) the
/// effect of the counts at t on the sum at the end, s_j = w·v_j and c = Cw, the third cumulant is
/// ∫ Σ_j a_j s_j³ + 3 s_j² ∇a_j·c + 3 s_j cᵀH_j c dt.
/// </summary>
/// <param name="Third">The third cumulant.</param>
/// <param name="Fourth">∫ Σ_j a_j s_j⁴ dt: the part of the fourth cumulant that is large where single firings matter.</param>
internal sealed record HigherCumulants(double Third, double Fourth)
{
    /// <summary>The cumulants at the time that the expansion has reached.</summary>
    public static HigherCumulants[] Of(LinearNoise noise, double[][] weights, WorkMeter work)
    {
        var laws = noise.Laws;
        var effects = Array.ConvertAll(weights, w => (double[])w.Clone());
        var third = new double[weights.Length];
        var fourth = new double[weights.Length];
        for (int k = noise.Steps.Count - 1; k >= 0; k--)
        {
            work.Spend(
                (6 * laws.Work)
                    + (weights.Length * (100 + (laws.Species * laws.Species) + (10.0 * laws.Reactions.Length)))
            );
            var step = noise.Steps[k];
            double time = step.End.Time - (step.Span / 2);
            var backwards = step.Change.Transposed();
            foreach (double[] effect in effects)
                Vectors.AddScaled(effect, 1, backwards.Times(effect));
            double[][] spreads = Array.ConvertAll(effects, step.End.Covariance.Times);
            for (int j = 0; j < laws.Reactions.Length; j++)
            {
                double Value(Model.Expr formula) => Linearisation.Finite(formula, step.Middle, time);
                double rate = Value(laws.Reactions[j].Law);
                double[] slopes = Array.ConvertAll(laws.Slopes[j], Value);
                double[][] curvatures = Array.ConvertAll(laws.Curvatures[j], row => Array.ConvertAll(row, Value));
                for (int q = 0; q < weights.Length; q++)
                {
                    double s = 0;
                    foreach (var term in laws.Reactions[j].Change)
                        s += term.Count * effects[q][term.Species];
                    var (linear, quadratic) = Expand(laws.Reads[j], slopes, curvatures, spreads[q]);
                    third[q] += step.Span * s * ((rate * s * s) + (3 * s * linear) + (3 * quadratic));
                    fourth[q] += step.Span * rate * s * s * s * s;
                }
            }
        }
        var cumulants = new HigherCumulants[weights.Length];
        for (int q = 0; q < cumulants.Length; q++)
        {
            // At the start only Poisson counts vary, and each of their cumulants is their variance.
            for (int i = 0; i < laws.Species; i++)
                third[q] += Math.Pow(effects[q][i], 3) * noise.Start.Covariance[i, i];
            cumulants[q] = new(third[q], fourth[q]);
        }
        return cumulants;
    }

    private static (double Linear, double Quadratic) Expand(
        int[] reads,
        double[] slopes,
        double[][] curvatures,
        double[] spread
    )
    {
        double linear = 0;
        double quadratic = 0;
        for (int a = 0; a < reads.Length; a++)
        {
            linear += slopes[a] * spread[reads[a]];
            for (int b = 0; b < reads.Length; b++)
                quadratic += curvatures[a][b] * spread[reads[a]] * spread[reads[b]];
        }
        return (linear, quadratic);
    }
}
