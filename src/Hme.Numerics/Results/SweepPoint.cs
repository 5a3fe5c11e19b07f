namespace Hme.Numerics;

/// <summary>One point of a sweep, with its solution or the reason why it has none.</summary>
public sealed class SweepPoint
{
    internal SweepPoint(double[] values, Solution? solution, string? failure)
    {
        Values = values;
        Solution = solution;
        Failure = failure;
    }

    /// <summary>The value of each varied parameter.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>The answer, unless the point failed.</summary>
    public Solution? Solution { get; }

    /// <summary>Why the point failed.</summary>
    public string? Failure { get; }
}
