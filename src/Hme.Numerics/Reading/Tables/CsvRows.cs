using System.Text;
using nietras.SeparatedValues;

namespace Hme.Numerics.Reading;

/// <summary>Rows of separated values. With a space as the separator, a run of blanks counts once.</summary>
internal sealed class CsvRows : IRows
{
    private readonly SepReader reader;
    private readonly int linesBefore;

    /// <param name="lines">The text, from the header on.</param>
    /// <param name="separator">What parts the cells.</param>
    /// <param name="firstLine">The header's line in the file.</param>
    public CsvRows(IEnumerable<string> lines, char separator, int firstLine)
    {
        linesBefore = firstLine - 1;
        reader = Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true })
            .From(new Regular(lines.GetEnumerator(), separator, firstLine));
    }

    public int Line { get; private set; }

    public int Count => reader.Current.ColCount;

    public ReadOnlySpan<char> this[int column] => reader.Current[column].Span;

    public bool Read()
    {
        if (!reader.MoveNext())
            return false;

        // Sep gives the first row the line of the second.
        Line = linesBefore + (Line == 0 ? 1 : reader.Current.LineNumberFrom);
        return true;
    }

    public void Dispose() => reader.Dispose();

    /// <summary>Turns typed text into that of RFC 4180, line for line: no comments, and quotes only around whole cells.</summary>
    private sealed class Regular(IEnumerator<string> lines, char separator, int firstLine) : TextReader
    {
        private readonly StringBuilder text = new();
        private int position;
        private int line = firstLine - 1;

        /// <summary>The line of the quotation mark that is open, or 0.</summary>
        private int openedAt;
        private long quotedLength;

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

        public override int Read(Span<char> buffer)
        {
            if (position == text.Length)
            {
                position = text.Clear().Length;
                while (text.Length < buffer.Length && lines.MoveNext())
                    Append(lines.Current);
                if (openedAt > 0 && (text.Length == 0 || quotedLength > Limits.RowLength))
                    throw Wording.At(openedAt, "A quotation mark is never closed. Close or remove it.");
            }
            int length = Math.Min(buffer.Length, text.Length - position);
            text.CopyTo(position, buffer, length);
            position += length;
            return length;
        }

        protected override void Dispose(bool disposing)
        {
            lines.Dispose();
            base.Dispose(disposing);
        }

        private void Append(string typed)
        {
            line++;
            quotedLength = openedAt > 0 ? quotedLength + typed.Length + 1 : 0;

            // NumPy puts "# " before the header. A spreadsheet writes #N/A for a missing value.
            if (openedAt == 0 && typed.StartsWith('#') && !typed.StartsWith("#N/A", StringComparison.Ordinal))
                typed = line == firstLine ? typed[1..] : "";
            if (openedAt == 0 && separator != ' ' && !typed.Contains('"'))
                text.Append(typed);
            else
                AppendWithQuotes(separator == ' ' && openedAt == 0 ? typed.Trim() : typed);
            text.Append('\n');
        }

        private void AppendWithQuotes(string typed)
        {
            bool startsCell = openedAt == 0;
            for (int i = 0; i < typed.Length; i++)
            {
                char c = separator == ' ' && openedAt == 0 && typed[i] == '\t' ? ' ' : typed[i];
                if (startsCell && c == ' ')
                    continue;
                if (c == '"' && openedAt > 0 && i + 1 < typed.Length && typed[i + 1] == '"')
                    text.Append(typed[i++]);
                else if (c == '"' && (startsCell || openedAt > 0))
                    openedAt = startsCell ? line : 0;
                else if (c == '"')
                    c = '\u2033'; // Inside a cell it stands for inches or seconds, and must not open a quotation.
                text.Append(c);
                startsCell = openedAt == 0 && c == separator;
            }
        }
    }
}
