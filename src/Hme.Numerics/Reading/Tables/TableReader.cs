namespace Hme.Numerics.Reading;

/// <summary>
/// Streams a table as people and their programs save it: text with any separator, gzipped or not, or a workbook. Messages
/// name the line; <see cref="Wording.InFile"/> adds the path.
/// </summary>
internal sealed class TableReader : IDisposable
{
    private readonly Stream file;
    private readonly IRows rows;
    private int width;

    /// <param name="source">The file, as from <see cref="SourceText.Open"/>. The reader closes it.</param>
    /// <param name="isExpected">Whether a name is one that the header must hold, which tells it from a title; null if any will do.</param>
    /// <param name="expectation">The sentence that says what header is needed, if none is found.</param>
    public TableReader(Stream source, Predicate<string>? isExpected, string expectation)
    {
        file = source;
        try
        {
            file = source.CanSeek ? source : SourceText.Buffered(source);
            rows = new HeaderSearch(isExpected).Find(file)
                ?? throw Wording.At(1, $"No header was found. {expectation}");
            Columns = HeaderSearch.NextFilled(rows)!;
            HeaderLine = rows.Line;
        }
        catch (ModelException)
        {
            source.Dispose();
            throw;
        }
        if (file != source)
            source.Dispose();
    }

    /// <summary>The header's names. One is empty where pandas or R write the rows' names.</summary>
    public string[] Columns { get; }

    public int HeaderLine { get; }

    public int Line => rows.Line;

    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> cell) => cell.Trim().Trim("\u200B\uFEFF");

    /// <summary>The column of this name, or else the one that differs only in letter case, or −1.</summary>
    public int Find(string name)
    {
        foreach (var comparison in (StringComparison[])[StringComparison.Ordinal, StringComparison.OrdinalIgnoreCase])
        {
            int first = Array.FindIndex(Columns, column => column.Equals(name, comparison));
            if (first != Array.FindLastIndex(Columns, column => column.Equals(name, comparison)))
                throw Wording.At(HeaderLine, $"The header names {Wording.Quote(name)} twice. Keep one column.");
            if (first >= 0)
                return first;
        }
        return -1;
    }

    /// <summary>Moves to the next row that holds anything.</summary>
    public bool Read()
    {
        while (rows.Read())
        {
            width = rows.Count;
            while (width > 0 && Trim(rows[width - 1]).IsEmpty)
                width--;
            if (width > Columns.Length)
                throw Unnamed(width - 1);
            if (width > 0)
                return true;
        }
        return false;
    }

    public ReadOnlySpan<char> Text(int column) => column < width ? Trim(rows[column]) : "";

    /// <summary>Whether the cell is empty, or says NA in one of the usual ways.</summary>
    public bool IsMissing(int column) => FieldValues.IsMissing(Text(column));

    public bool IsNumber(int column) => FieldValues.Number(Text(column)) is not null;

    /// <summary>The cell's number, or null if it is missing. A single comma is a decimal comma.</summary>
    public double? Number(int column) =>
        FieldValues.Number(Text(column))
        ?? (
            IsMissing(column)
                ? null
                : throw Wording.At(
                    Line,
                    $"{Quoted(column)} in column {Name(column)} is not a number. Correct it, or remove the line if it is a note."
                )
        );

    /// <summary>The cell's number of molecules, or null if it is missing.</summary>
    public long? Count(int column)
    {
        if (Number(column) is not { } value)
            return null;
        if (Text(column) is [.., var mark, '0', '0', '0'] cell && FieldValues.MayBeDecimal(cell))
            throw Wording.At(
                Line,
                $"The count {Quoted(column)} of {Name(column)} is ambiguous: its '{mark}' may mark decimals or thousands. Write plain digits."
            );
        if (value < 0)
            throw Wording.At(
                Line,
                $"The count of {Name(column)} is {Wording.Number(value)}, and none is negative. Give raw counts, not normalised or corrected ones."
            );
        return WholeNumbers.Snap(value) is { } whole and <= Limits.Count
            ? (long)whole
            : throw Wording.At(
                Line,
                $"The count {Quoted(column)} of {Name(column)} is not a whole number up to 2^53. Give raw counts, not normalised ones, with no thousands separator."
            );
    }

    /// <summary>The fault of a value that no name heads.</summary>
    public ModelException Unnamed(int column) =>
        Wording.At(
            Line,
            $"The value {Quoted(column)} is in a column without a name. Name the column. If a number has a decimal comma, quote it or separate the columns with semicolons."
        );

    public void Dispose()
    {
        rows.Dispose();
        file.Dispose();
    }

    private string Quoted(int column) => Wording.Quote(Text(column).ToString());

    private string Name(int column) => Wording.Quote(Columns[column]);
}
