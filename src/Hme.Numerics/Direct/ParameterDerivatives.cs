using Hme.Numerics.Model;

namespace Hme.Numerics.Direct;

/// <summary>
/// The sensitivity equations d(∂p)/dt = ∂p Q + p ∂Q for a network's free parameters. They are solved for each parameter's
/// logarithm, so that all blocks of a vector have about the same size.
/// </summary>
internal sealed class ParameterDerivatives(FreeParameter[] parameters)
{
    public int Blocks => 1 + parameters.Length;

    public Laws LawsOf(ReactionNetwork network)
    {
        var laws = Laws.Of(network);
        var derivatives = new Expr[parameters.Length][];
        for (int k = 0; k < derivatives.Length; k++)
            derivatives[k] = Array.ConvertAll(laws.Propensities, law =>
                Unit(k) * law.Derivative(Expr.Slot(k, parameters[k].Value))
            );
        return laws with { Derivatives = derivatives };
    }

    /// <summary>The derivatives of a quantity's distribution, which must not itself read a parameter.</summary>
    public Sensitivity[] Of(Distribution marginal, StateVector vector, double[] values)
    {
        var sensitivities = new Sensitivity[parameters.Length];
        for (int k = 0; k < sensitivities.Length; k++)
        {
            double[] change = vector[1 + k].ToArray();
            Sparse.Vectors.Scale(change, 1 / Unit(k));
            double mean = 0;
            double variance = 0;
            double deviation = marginal.StandardDeviation;
            for (int i = 0; i < change.Length; i++)
            {
                double offset = double.IsFinite(values[i]) ? values[i] - marginal.Mean : 0;
                mean += change[i] * offset;
                variance += change[i] * ((offset * offset) - (deviation * deviation));
            }
            double[] probabilities = StateSummaries.Histogram(
                values,
                change,
                marginal.Min,
                marginal.Probabilities.Length
            );
            sensitivities[k] = new(
                parameters[k].Name,
                marginal.Min,
                probabilities,
                mean,
                deviation > 0 ? variance / (2 * deviation)
                    : variance == 0 ? 0
                    : double.NaN
            );
        }
        return sensitivities;
    }

    private double Unit(int k) => parameters[k].Value == 0 ? 1 : parameters[k].Value;
}
