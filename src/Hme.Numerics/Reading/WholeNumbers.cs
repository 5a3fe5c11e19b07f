namespace Hme.Numerics.Reading;

/// <summary>Tells a whole number with rounding error from a real fraction.</summary>
internal static class WholeNumbers
{
    private const double RelativeSlack = 1e-6;
    private const double LargestSlack = 1e-3;
    private const double RoundingError = 1e-14;

    /// <summary>The whole number meant, or null. Only 0 is 0: a tiny amount is moles, not rounding error.</summary>
    public static double? Snap(double value)
    {
        double whole = Math.Round(value),
            size = Math.Abs(whole);
        return Math.Abs(value - whole) <= Math.Min(RelativeSlack * size, LargestSlack) + (RoundingError * size)
            ? whole
            : null;
    }

    public static double Round(double value) => Math.Round(value, MidpointRounding.AwayFromZero) + 0;

    /// <summary>Whether snapping changed more than arithmetic alone would explain.</summary>
    public static bool IsNotable(double value, double whole) =>
        Math.Abs(value - whole) > RoundingError * Math.Abs(whole);
}
