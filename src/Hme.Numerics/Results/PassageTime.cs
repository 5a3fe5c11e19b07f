namespace Hme.Numerics;

/// <summary>The distribution of the first time at which a condition on the counts holds.</summary>
public sealed class PassageTime
{
    internal PassageTime(PassageCurve curve, SolutionDetails account)
    {
        Curve = curve;
        Account = account;
    }

    /// <summary>The times asked for, or times that cover the distribution.</summary>
    public IReadOnlyList<double> Times => Curve.Times;

    /// <summary>For each time, the chance that the condition has held by then.</summary>
    public IReadOnlyList<double> Probabilities => Curve.Probabilities;

    /// <summary>For each time, the rate at which that chance grows.</summary>
    public IReadOnlyList<double> Densities => Curve.Densities;

    /// <summary>The chance that the condition ever holds. It is not known where the laws read the clock.</summary>
    public double? ReachProbability { get; internal init; }

    /// <summary>The mean time among the paths that get there.</summary>
    public double? Mean { get; internal init; }

    /// <summary>The standard deviation of the time among the paths that get there.</summary>
    public double? StandardDeviation { get; internal init; }

    /// <inheritdoc cref="Solution.Status"/>
    public SolutionStatus Status => Account.Status;

    /// <inheritdoc cref="Solution.Method"/>
    public SolutionMethod Method => Account.Method;

    /// <summary>The estimated largest error of a probability.</summary>
    public double? ErrorEstimate => Account.ErrorEstimate;

    /// <inheritdoc cref="Solution.ErrorKind"/>
    public ErrorKind ErrorKind => Account.ErrorKind;

    /// <inheritdoc cref="Solution.Evidence"/>
    public string Evidence => FindingText.Of(Account.Evidence);

    /// <inheritdoc cref="Solution.Warnings"/>
    public IReadOnlyList<string> Warnings => Account.Warnings;

    internal PassageCurve Curve { get; }

    internal SolutionDetails Account { get; }

    /// <inheritdoc cref="Solution.About"/>
    internal PassageTime About(ReactionNetwork network) =>
        new(Curve, new Solution([], Account).About(network).Account)
        {
            ReachProbability = ReachProbability,
            Mean = Mean,
            StandardDeviation = StandardDeviation,
        };
}

internal sealed record PassageCurve(double[] Times, double[] Probabilities, double[] Densities);
