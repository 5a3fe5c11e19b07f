namespace Hme.Numerics.Refinement;

/// <summary>A tolerance on cumulative probabilities says nothing of a mean that rare, large counts carry.</summary>
internal static class RareStates
{
    /// <summary>Less lost probability than this is rounding.</summary>
    private const double Negligible = 1e-9;

    /// <summary>A count of so few values has no tail.</summary>
    private const int FewValues = 16;

    /// <summary>Whether the lost probability, placed at the largest count listed, would move the mean by twice the tolerance.</summary>
    public static bool CarryMean(Distribution marginal, double lost, double tolerance) =>
        lost > Negligible
        && marginal.Probabilities.Length > FewValues
        && lost * (marginal.Max - marginal.Mean) > 2 * tolerance * Math.Max(Math.Abs(marginal.Mean), 1);
}
