using System.Globalization;

namespace Hme.Cluster.Results;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class NumberText
{
    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) =>
        double.IsPositiveInfinity(value) ? "inf" : value.ToString(CultureInfo.InvariantCulture);

    /// <summary>Up to nine significant digits, for a person to read; a large count keeps all its digits.</summary>
    public static string Rounded(double value, int digits)
    {
        bool isLargeCount = Math.Abs(value) >= Math.Pow(10, digits) - 1 && Math.Abs(value) < 1e12;
        return double.IsNaN(value) ? "unknown"
            : double.IsPositiveInfinity(value) ? "inf"
            : value.ToString(isLargeCount ? "F0" : "g" + (char)('0' + digits), CultureInfo.InvariantCulture);
    }

    public static string Count(long value) => value.ToString("N0", CultureInfo.InvariantCulture);
}
