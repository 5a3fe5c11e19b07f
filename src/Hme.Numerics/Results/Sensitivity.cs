namespace Hme.Numerics;

/// <summary>The derivatives of one distribution with respect to one parameter.</summary>
public sealed class Sensitivity
{
    private readonly long min;

    internal Sensitivity(string parameter, long min, double[] probabilities, double mean, double standardDeviation)
    {
        Parameter = parameter;
        this.min = min;
        Probabilities = probabilities;
        Mean = mean;
        StandardDeviation = standardDeviation;
    }

    /// <summary>The parameter's name.</summary>
    public string Parameter { get; }

    /// <summary>The derivative of the mean.</summary>
    public double Mean { get; }

    /// <summary>The derivative of the standard deviation.</summary>
    public double StandardDeviation { get; }

    /// <summary>One for each count that its distribution lists.</summary>
    internal double[] Probabilities { get; }

    /// <summary>The derivative of the probability of exactly <paramref name="count"/> molecules.</summary>
    public double Probability(long count) =>
        count < min || count - min >= Probabilities.Length ? 0 : Probabilities[count - min];
}
