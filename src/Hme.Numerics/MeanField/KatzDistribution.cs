using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>The binomial, Poisson or negative binomial count with a given mean and variance (Katz 1965). At large counts all are Gaussian.</summary>
internal static class KatzDistribution
{
    /// <summary>Terms below this share of the largest are not listed.</summary>
    private const double Cutoff = 1e-13;

    public static Distribution Of(string name, double mean, double variance)
    {
        mean = Math.Max(0, mean);
        double deviation = Math.Sqrt(Math.Max(0, variance));
        if (20 * deviation > DistributionLimits.MaxSupport)
            throw DistributionLimits.TooWide(name);

        // No count has less variance than one that takes the two whole values beside its mean.
        double fraction = mean - Math.Floor(mean);
        if (variance <= (fraction * (1 - fraction)) + 1e-9 || mean < 1e-12)
            return new(name, (long)mean, fraction < 1e-9 ? [1] : [1 - fraction, fraction], mean, deviation);
        double slope = 1 - (mean / variance);
        double Ratio(double k) => ((mean * mean / variance) + (slope * k)) / (k + 1);
        var (min, terms) = CountTerms.Around(Math.Max(0, Math.Ceiling(mean - (variance / mean))), Ratio, Cutoff);
        return new(name, min, terms, mean, deviation);
    }

    /// <summary>The mean, the variance and the third cumulant of the listed probabilities.</summary>
    public static (double Mean, double Variance, double Third) Cumulants(Distribution distribution)
    {
        double[] p = distribution.Probabilities;
        double mean = 0;
        for (int i = 0; i < p.Length; i++)
            mean += i * p[i];
        double variance = 0;
        double third = 0;
        for (int i = 0; i < p.Length; i++)
        {
            variance += p[i] * (i - mean) * (i - mean);
            third += p[i] * (i - mean) * (i - mean) * (i - mean);
        }
        return (distribution.Min + mean, variance, third);
    }
}
