using System.Globalization;

namespace Hme.Numerics.Reading;

/// <summary>Reads the numbers in a table's cells as people and spreadsheets write them.</summary>
internal static class FieldValues
{
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell
            is ""
                or "NA"
                or "na"
                or "N/A"
                or "n/a"
                or "#N/A"
                or "<NA>"
                or "NaN"
                or "nan"
                or "NULL"
                or "null"
                or "None";

    /// <summary>A number with a decimal point or comma, a percent sign, or digits in groups that only one reading fits. Otherwise null.</summary>
    public static double? Number(ReadOnlySpan<char> cell)
    {
        if (Plain(cell) is { } plain)
            return plain;
        if (GroupMark(cell) is { } mark && !MayBeDecimal(cell))
            return Parse(cell.ToString().Replace(mark.ToString(), ""));
        return cell is [.. var percent, '%'] ? Parse(percent.TrimEnd()) / 100 : Parse(cell);
    }

    /// <summary>Whether the one mark in "1,000" or "1.200" may part decimals as well as thousands.</summary>
    public static bool MayBeDecimal(ReadOnlySpan<char> cell) =>
        cell.Length <= "999,999".Length && GroupMark(cell) is '.' or ',';

    /// <summary>Digits with at most one decimal mark, which most cells are. Few enough digits make the quotient exact to rounding.</summary>
    private static double? Plain(ReadOnlySpan<char> cell)
    {
        const int ExactDigits = 15;
        if (cell.Length is 0 or > ExactDigits || !char.IsAsciiDigit(cell[0]))
            return null;
        long digits = 0;
        long divisor = 0;
        foreach (char c in cell)
        {
            if (char.IsAsciiDigit(c))
            {
                digits = (10 * digits) + (c - '0');
                divisor *= 10;
            }
            else if (c is '.' or ',' && divisor == 0)
                divisor = 1;
            else
                return null;
        }
        return (double)digits / Math.Max(1, divisor);
    }

    private static double? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.ContainsAny(',', '\u2212'))
            cell = cell.ToString().Replace(',', '.').Replace('\u2212', '-');
        if (cell.Equals("inf", StringComparison.OrdinalIgnoreCase))
            return double.PositiveInfinity;
        return
            double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && !double.IsNaN(value)
            ? value
            : null;
    }

    private static char? GroupMark(ReadOnlySpan<char> cell)
    {
        char mark = cell.Length > 4 ? cell[^4] : '\0';
        if (
            mark is not ('.' or ',' or ' ' or '\'' or '\u2019' or '\u00A0' or '\u202F')
            || cell[0] == '0'
            || cell.Length % 4 == 0
        )
            return null;
        for (int i = 0; i < cell.Length; i++)
        {
            if ((cell.Length - i) % 4 == 0 ? cell[i] != mark : !char.IsAsciiDigit(cell[i]))
                return null;
        }
        return mark;
    }
}
