namespace Hme.Numerics.Concurrency;

/// <summary>Numbers as whole multiples of 2⁻⁶⁰, whose sums do not depend on the order of addition.</summary>
internal static class FixedPoint
{
    private const double One = 1L << 60;

    /// <summary>What stands for an overflow or NaN. A million of them still add up without wrapping.</summary>
    private const double Largest = 1e14;

    public static Int128 From(double value) =>
        Math.Abs(value) < 4 ? (long)(value * One) : (Int128)((Math.Abs(value) < Largest ? value : Largest) * One);

    /// <summary>For a reported quantity, which must not be clipped in silence.</summary>
    public static Int128 Reported(double value, string name) =>
        Math.Abs(value) < Largest ? From(value) : throw DistributionLimits.TooWide(name);

    public static double ToDouble(Int128 value) => (double)value / One;
}
