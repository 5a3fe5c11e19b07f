namespace Hme.Numerics;

/// <summary>The distribution of one molecule count. It sums to 1 less the lost probability.</summary>
public sealed class Distribution
{
    /// <summary>A smaller probability is mostly rounding, and so is what it would add to the information.</summary>
    private const double LeastInformative = 1e-11;

    private Sensitivity[] sensitivities = [];

    internal Distribution(string species, long min, double[] probabilities, double mean, double standardDeviation)
    {
        Species = species;
        Min = min;
        Probabilities = probabilities;
        Mean = mean;
        StandardDeviation = standardDeviation;
    }

    /// <summary>The species' name.</summary>
    public string Species { get; }

    /// <summary>The smallest count listed.</summary>
    public long Min { get; }

    /// <summary>The largest count listed. It is below <see cref="Min"/> for a species whose rule does not give whole numbers: only its moments are known.</summary>
    public long Max => Min + Probabilities.Length - 1;

    /// <summary>The mean, from the solved moments and not from the fits.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation, from the solved moments and not from the fits.</summary>
    public double StandardDeviation { get; }

    /// <summary>One for each parameter given to <see cref="Solver.Differentiate"/>; otherwise none.</summary>
    public IReadOnlyList<Sensitivity> Sensitivities => sensitivities;

    /// <summary>The probabilities of <see cref="Min"/> to <see cref="Max"/>.</summary>
    internal double[] Probabilities { get; }

    /// <summary>The probability of exactly <paramref name="count"/> molecules.</summary>
    public double Probability(long count) => count < Min || count > Max ? 0 : Probabilities[count - Min];

    /// <summary>The probability of more than <paramref name="count"/> molecules.</summary>
    public double Above(long count) => count >= Max ? 0 : Sum(count + 1, Max);

    /// <summary>The probability of fewer than <paramref name="count"/> molecules.</summary>
    public double Below(long count) => count <= Min ? 0 : Sum(Min, count - 1);

    /// <summary>The smallest count at which the cumulative distribution reaches <paramref name="level"/>, or <see cref="Max"/>.</summary>
    public long Quantile(double level)
    {
        if (!(level is >= 0 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(level), "A quantile's level lies between 0 and 1.");
        double sum = 0;
        for (int i = 0; i < Probabilities.Length; i++)
        {
            if ((sum += Probabilities[i]) >= level)
                return Min + i;
        }
        return Max;
    }

    /// <summary>The Fisher information that this count in one cell holds about two of <see cref="Sensitivities"/>, by their places.</summary>
    public double Information(int row, int column)
    {
        double sum = Probabilities.Length > 0 ? 0 : double.NaN;
        for (int i = 0; i < Probabilities.Length; i++)
        {
            if (Probabilities[i] > LeastInformative / Probabilities.Length)
                sum += sensitivities[row].Probabilities[i] * sensitivities[column].Probabilities[i] / Probabilities[i];
        }
        return sum;
    }

    internal void Attach(Sensitivity[] derivatives) => sensitivities = derivatives;

    /// <summary>The Kolmogorov-Smirnov distance: the largest gap between the cumulative distributions.</summary>
    internal double Distance(Distribution other)
    {
        if (Min > other.Max || other.Min > Max)
            return Math.Max(Sum(Min, Max), other.Sum(other.Min, other.Max));
        double gap = 0,
            largest = 0;
        for (long count = Math.Min(Min, other.Min), last = Math.Max(Max, other.Max); count <= last; count++)
            largest = Math.Max(largest, Math.Abs(gap += Probability(count) - other.Probability(count)));
        return largest;
    }

    /// <summary>The distance; without counts to compare, a shift of d deviations stands for 0.4 d, as it does for a Gaussian.</summary>
    internal double Gap(Distribution other)
    {
        double shift = Math.Abs(Mean - other.Mean) + Math.Abs(StandardDeviation - other.StandardDeviation);
        return other.Probabilities.Length > 0
            ? Distance(other)
            : Math.Min(1, 0.4 * shift / (other.StandardDeviation + 1e-9));
    }

    private double Sum(long from, long to)
    {
        double sum = 0;
        for (long count = Math.Max(from, Min); count <= Math.Min(to, Max); count++)
            sum += Probabilities[count - Min];
        return sum;
    }
}
