namespace Hme.Numerics.Reading;

/// <summary>Finds a table's header below any title, and with it the separator or the sheet.</summary>
/// <param name="isExpected">Whether a name is one that the header must hold; null if any will do.</param>
internal sealed class HeaderSearch(Predicate<string>? isExpected)
{
    private const int MostTitleLines = 100;

    /// <summary>The lines that show whether a row is a header: empty ones and comments may follow it.</summary>
    private const int LinesAhead = 20;

    /// <summary>In the order of preference: a space also parts the words of a name, and a comma its decimals.</summary>
    private const string Separators = "\t;,| ";

    private enum Fit
    {
        None,

        /// <summary>The names fit but the next row does not, which reading will then report.</summary>
        Names,
        Whole,
    }

    /// <summary>The rows from the header on, or null if there is none.</summary>
    public IRows? Find(Stream file)
    {
        var head = new byte[4];
        file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return head is [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] ? InWorkbook(file) : InText(file);
    }

    /// <summary>The next row that holds anything, without its empty cells at the end, or null.</summary>
    public static string[]? NextFilled(IRows rows)
    {
        while (rows.Read())
        {
            var cells = new string[rows.Count];
            for (int i = 0; i < cells.Length; i++)
                cells[i] = TableReader.Trim(rows[i]).ToString();
            if (Array.FindLastIndex(cells, cell => cell.Length > 0) is >= 0 and var last)
                return cells[..(last + 1)];
        }
        return null;
    }

    private SheetRows? InWorkbook(Stream file)
    {
        for (int sheet = 0, sheets = 1; sheet < sheets; sheet++)
        {
            int line = 0;
            using (var rows = new SheetRows(file, sheet))
            {
                sheets = rows.Sheets;
                for (var row = NextFilled(rows); row is not null && line == 0 && rows.Line <= MostTitleLines; )
                {
                    (var header, int at) = (row, rows.Line);
                    row = NextFilled(rows);
                    line =
                        Judge(header, row, '\t') >= (isExpected is null || header.Length == 1 ? Fit.Whole : Fit.Names)
                            ? at
                            : 0;
                }
            }
            if (line == 0)
                continue;
            var found = new SheetRows(file, sheet);
            while (found.Line + 1 < line)
                found.Read();
            return found;
        }
        return null;
    }

    private CsvRows? InText(Stream file)
    {
        var head = new List<string>();
        long length = 0;
        foreach (string text in TextLines.Of(file))
        {
            head.Add(text);
            if (head.Count >= MostTitleLines + LinesAhead || (length += text.Length) > 2 * Limits.RowLength)
                break;
        }
        (Fit Fit, int Line, char Separator) best = default;
        for (int line = 0; line < Math.Min(head.Count, MostTitleLines) && best.Fit < Fit.Whole; line++)
        {
            // A line without any separator may head a single column.
            string tried = string.Concat(Separators.Where(head[line].Trim().Contains));
            foreach (char separator in tried.Trim(' ').Length == 0 && head[line].Length > 0 ? tried + '\t' : tried)
            {
                var fit = Judge(head.Skip(line).Take(LinesAhead), separator);
                if (fit > best.Fit)
                    best = (fit, line, separator);
            }
        }
        return best.Fit == Fit.None ? null : new(TextLines.Of(file).Skip(best.Line), best.Separator, best.Line + 1);
    }

    private Fit Judge(IEnumerable<string> lines, char separator, bool mayClose = true)
    {
        try
        {
            using var rows = new CsvRows(lines, separator, 1);
            return NextFilled(rows) is { } header && rows.Line == 1
                ? Judge(header, NextFilled(rows), separator)
                : Fit.None;
        }
        catch (ModelException)
        {
            // A quotation may go on below these lines. If it never ends, reading reports that.
            return mayClose ? Judge(lines.Append("\""), separator, mayClose: false) : Fit.None;
        }
    }

    private Fit Judge(string[] header, string[]? next, char separator)
    {
        if (isExpected is not null && !Array.Exists(header, isExpected))
            return Fit.None;
        if (isExpected is null && Array.TrueForAll(header, name => FieldValues.Number(name) is not null))
            return Fit.None;
        bool holdsValues =
            next is not null
            && Array.Exists(next, cell =>
                cell.Length > 0 && (FieldValues.IsMissing(cell) || FieldValues.Number(cell) is not null)
            );
        bool isAsWide = separator == ' ' ? next?.Length == header.Length : next?.Length <= header.Length;
        return holdsValues && isAsWide ? Fit.Whole
            : separator == ' ' ? Fit.None
            : Fit.Names;
    }
}
