using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

internal static class Mixtures
{
    /// <summary>
    /// Mixes two distributions of one quantity. Where they lie too far apart for one table, the lighter is left out of the
    /// probabilities, though not of the mean and the standard deviation, and its weight is returned.
    /// </summary>
    /// <param name="part">Its probabilities sum to <paramref name="weight"/>.</param>
    /// <param name="weight">The probability of the first part.</param>
    /// <param name="rest">Its probabilities sum to 1.</param>
    public static (Distribution Mixture, double LeftOut) Of(Distribution part, double weight, Distribution rest)
    {
        if (!(weight > 0) || !double.IsFinite(part.Mean))
            return (rest, 0);
        double mean = double.Lerp(rest.Mean, part.Mean, weight);
        double Square(Distribution own) => Math.Pow(own.StandardDeviation, 2) + Math.Pow(own.Mean - mean, 2);
        double deviation = Math.Sqrt(double.Lerp(Square(rest), Square(part), weight));
        if (rest.Probabilities.Length == 0)
            return (new(rest.Species, 0, [], mean, deviation), 0);
        (Distribution Own, double Scale)[] listed = [(part, 1), (rest, 1 - weight)];
        double leftOut = 0;
        if (
            part.Probabilities.Length == 0
            || Math.Max(part.Max, rest.Max) - Math.Min(part.Min, rest.Min) > DistributionLimits.MaxSupport
        )
            (listed, leftOut) = weight < 0.5 ? (listed[1..], weight) : (listed[..1], 1 - weight);
        long min = listed.Min(entry => entry.Own.Min);
        var probabilities = new double[listed.Max(entry => entry.Own.Max) - min + 1];
        foreach (var (own, scale) in listed)
            Vectors.AddScaled(probabilities.AsSpan((int)(own.Min - min)), scale, own.Probabilities);
        return (new(rest.Species, min, probabilities, mean, deviation), leftOut);
    }
}
