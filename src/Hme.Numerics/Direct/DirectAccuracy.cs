namespace Hme.Numerics.Direct;

/// <summary>How well the exact equation is to be solved.</summary>
/// <param name="Loss">The probability that may leave the state set.</param>
/// <param name="Steps">The error that exponentials may add.</param>
/// <param name="VaryingSteps">The error that steps through varying rates may add, which costs far more to lower.</param>
internal sealed record DirectAccuracy(double Loss, double Steps, double VaryingSteps)
{
    /// <summary>A set of fewer states costs a few milliseconds, so it is solved to many digits whatever was asked.</summary>
    public const int SmallSet = 2000;

    private const double ManyDigits = 1e-10;

    /// <summary>The relative accuracy of tails is usually worth this many times the work.</summary>
    public const double UsualTailsWorth = 30;

    /// <summary>How many times the work a method may take that keeps the relative accuracy of tails, as a likelihood needs.</summary>
    public double TailsWorth { get; init; } = 1;

    public bool KeepsTails => TailsWorth > 1;

    /// <summary>Whether laws are checked and other basins sought. A search skips that for all but its last point.</summary>
    public bool IsChecked { get; init; } = true;

    /// <summary>Whether a small set is solved to many digits.</summary>
    public bool HasManyDigits { get; init; } = true;

    /// <summary>Leaves most of a tolerance unused, since the work grows only with its logarithm.</summary>
    public static DirectAccuracy For(double tolerance) => new(0.05 * tolerance, 0.01 * tolerance, 0.2 * tolerance);

    public double LossFor(int states) => IsFine(states) ? Math.Min(Loss, ManyDigits) : Loss;

    public double StepsFor(int states) => IsFine(states) ? Math.Min(Steps, ManyDigits) : Steps;

    private bool IsFine(int states) => states < SmallSet && IsChecked && HasManyDigits;
}
