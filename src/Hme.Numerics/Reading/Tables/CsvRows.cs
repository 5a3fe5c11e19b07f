using System.Text;

namespace Hme.Numerics.Reading;

/// <summary>Reads rows of trimmed fields, quoted as in RFC 4180. With a space as the separator, a run of blanks counts once.</summary>
internal sealed class CsvRows(string text, char separator, int start, int startLine)
{
    private readonly StringBuilder field = new();
    private int position = start;
    private int nextLine = startLine;

    /// <summary>The line on which the last row read began.</summary>
    public int Line { get; private set; }

    /// <summary>The next row that holds anything and is not a '#' comment, or null at the end.</summary>
    public List<string>? Next()
    {
        var fields = new List<string>();
        for (; position < text.Length; fields.Clear())
        {
            Line = nextLine;
            bool isComment = text[position] == '#';
            while (isComment && position < text.Length && text[position] != '\n')
                position++;
            do
            {
                if (fields.Count > Limits.Species)
                    throw Limits.Exceeded(
                        Line,
                        "columns in a start table",
                        Limits.Species,
                        "Put each state on a line of its own."
                    );
                string value = ReadField();
                if (value.Length > 0 || separator != ' ')
                    fields.Add(value);
            } while (position < text.Length && text[position++] != '\n');
            nextLine++;
            if (fields.Exists(value => value.Length > 0))
                return fields;
        }
        return null;
    }

    private string ReadField()
    {
        field.Clear();
        bool blank = true;
        for (
            ;
            position < text.Length
                && text[position] is var c
                && c != '\n'
                && c != separator
                && !(separator == ' ' && c == '\t');
            position++
        )
        {
            if (c == '"' && blank)
                ReadQuoted();
            else
                field.Append(c);
            blank &= char.IsWhiteSpace(c);
        }
        return field.Length == 0 ? "" : field.ToString().Trim().Trim('\u200B', '\uFEFF');
    }

    private void ReadQuoted()
    {
        for (position++; position < text.Length; position++)
        {
            if (text[position] == '"' && (position + 1 == text.Length || text[position + 1] != '"'))
                return;
            if (text[position] == '"')
                position++;
            if (text[position] == '\n')
                nextLine++;
            field.Append(text[position]);
        }
        throw Wording.At(Line, "A quotation mark is never closed. Close or remove it.");
    }
}
