using System.Globalization;

namespace Hme.Numerics.Reading;

/// <summary>Reads a start table as people and spreadsheets save it.</summary>
internal static class StartTableReader
{
    private const string Probability = "probability";
    private const int MostTitleLines = 100;

    public static StartDistribution Read(string text)
    {
        var (rows, header) = FindHeader(text);
        int last = header.FindLastIndex(IsProbability);
        if (header.FindIndex(IsProbability) != last)
            throw Wording.At(rows.Line, "Two columns are named 'probability'. Keep one.");
        int[] columns = [.. Enumerable.Range(0, header.Count).Where(i => i != last && header[i].Length > 0)];
        var table = new StartTable(Array.ConvertAll(columns, i => header[i]), "Line", rows.Line);
        // pandas and R write row numbers in a first column without a name.
        bool numbered = header[0].Length == 0;
        long? nextNumber = null;
        while (rows.Next() is { } row)
        {
            for (int i = numbered ? 1 : 0; i < row.Count; i++)
            {
                if (row[i].Length > 0 && (i >= header.Count || header[i].Length == 0))
                    throw Wording.At(
                        rows.Line,
                        $"The value {Wording.Quote(row[i])} is in a column without a name. If a number has a decimal comma, quote it or separate the columns with semicolons."
                    );
            }
            if (numbered && row[0].Length > 0)
                nextNumber = RowNumber(row[0], nextNumber, rows.Line) + 1;
            var counts = Array.ConvertAll(columns, i => Count(Cell(row, i, header, rows.Line), header[i], rows.Line));
            table.Add(counts, Fraction(Cell(row, last, header, rows.Line), rows.Line), rows.Line);
        }
        return table.Finish();
    }

    private static bool IsProbability(string name) => name.Equals(Probability, StringComparison.OrdinalIgnoreCase);

    // The header is the first line with 'probability' as one of several fields and a number in the next row; it shows the separator.
    private static (CsvRows Rows, List<string> Header) FindHeader(string text)
    {
        (CsvRows, List<string>)? fallback = null;
        for (int start = 0, line = 1; start < text.Length && line <= MostTitleLines; line++)
        {
            int end = text.IndexOf('\n', start) is >= 0 and var found ? found : text.Length;
            if (text.AsSpan(start, end - start).Contains(Probability, StringComparison.OrdinalIgnoreCase))
            {
                // NumPy puts "# " before the header.
                int first = text[start] == '#' ? start + 1 : start;
                foreach (char separator in "\t;,| ")
                {
                    var rows = new CsvRows(text, separator, first, line);
                    if (
                        !text.AsSpan(first, end - first).Contains(separator)
                        || TryNext(rows) is not { Count: > 1 } header
                        || !header.Exists(IsProbability)
                    )
                        continue;
                    var ahead = new CsvRows(text, separator, first, line);
                    ahead.Next();
                    if (
                        TryNext(ahead) is { } row
                        && row.Count >= header.FindLastIndex(name => name.Length > 0) + 1
                        && row.Exists(cell => Parse(cell) is not null)
                    )
                        return (rows, header);
                    if (separator != ' ')
                        fallback ??= (rows, header);
                }
            }
            start = end + 1;
        }
        return fallback
            ?? throw Wording.At(
                1,
                "No header was found. Start the table with the species' names and a column named 'probability', as in A,B,probability."
            );
    }

    // A title or a wrong separator may leave a quote open; the error is reported if the table is read that way in the end.
    private static List<string>? TryNext(CsvRows rows)
    {
        try
        {
            return rows.Next();
        }
        catch (ModelException)
        {
            return null;
        }
    }

    private static string Cell(List<string> row, int column, List<string> header, int line) =>
        column < row.Count && row[column].Length > 0
            ? row[column]
            : throw Wording.At(
                line,
                $"There is no value for {Wording.Quote(header[column])}. Fill it in, or remove the line if it is a note or a total."
            );

    private static long RowNumber(string cell, long? expected, int line) =>
        long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
        && (expected is null ? number <= 1 : number == expected)
            ? number
            : throw Wording.At(
                line,
                $"The first column has no name, and {Wording.Quote(cell)} is not the next row number. Name the column, or remove it."
            );

    private static double? Parse(string cell) =>
        double.TryParse(
            cell.Replace(',', '.').Replace('\u2212', '-'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        )
            ? value
            : null;

    private static double Fraction(string cell, int line) =>
        (cell.EndsWith('%') ? Parse(cell[..^1].TrimEnd()) / 100 : Parse(cell))
        ?? throw Wording.At(line, $"The probability {Wording.Quote(cell)} is not a number. Write it like 0.25.");

    private static long Count(string cell, string species, int line)
    {
        if (IsGrouped(cell, out char mark))
        {
            // "1,000" and "1.000" can be read both ways, and "1,500" is refused below as a fraction; other groupings are plain.
            if (mark is '.' or ',' && cell.Length <= 7 && cell.EndsWith("000", StringComparison.Ordinal))
                throw Wording.At(
                    line,
                    $"The count {Wording.Quote(cell)} of {Wording.Quote(species)} is ambiguous: its '{mark}' may mark decimals or thousands. Write plain digits."
                );
            if (mark is not ('.' or ',') || cell.Length > 7)
                cell = cell.Replace(mark.ToString(), "");
        }
        if (Parse(cell) is not { } value)
            throw Wording.At(
                line,
                $"{Wording.Quote(cell)} in column {Wording.Quote(species)} is not a number. The table holds only counts and probabilities: remove rows and columns of notes."
            );
        if (!(Math.Abs(value) <= Limits.Count) || WholeNumbers.Snap(value) is not { } whole)
            throw Wording.At(
                line,
                $"The count {Wording.Quote(cell)} of {Wording.Quote(species)} is not a whole number up to 2^53. Write plain digits, with no thousands separator."
            );
        return (long)whole;
    }

    private static bool IsGrouped(string cell, out char mark)
    {
        mark = cell.Length > 4 ? cell[^4] : '\0';
        if (
            mark is not ('.' or ',' or ' ' or '\'' or '\u2019' or '\u00A0' or '\u202F')
            || cell[0] == '0'
            || cell.Length % 4 == 0
        )
            return false;
        for (int i = 0; i < cell.Length; i++)
        {
            if ((cell.Length - i) % 4 == 0 ? cell[i] != mark : !char.IsAsciiDigit(cell[i]))
                return false;
        }
        return true;
    }
}
