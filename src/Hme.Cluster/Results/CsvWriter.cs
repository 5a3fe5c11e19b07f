using System.Globalization;
using System.Text;

namespace Hme.Cluster.Results;

/// <summary>Writes CSV rows as UTF-8, straight into a buffer: a result can have millions.</summary>
internal sealed class CsvWriter(Stream stream, CancellationToken cancellation)
{
    private const int LongestNumber = 32;

    private byte[] buffer = new byte[1 << 15];
    private int length;
    private string[] leadingNames = [];
    private byte[] leading = [];
    private bool hasHeader;
    private bool isInRow;

    /// <summary>A name as one field. A leading apostrophe keeps a spreadsheet from running it as a formula.</summary>
    public static byte[] Field(string name)
    {
        if (name.TrimStart() is ['=' or '+' or '-' or '@', ..] || name is ['\t' or '\r', ..])
            name = "'" + name;
        foreach (char c in name)
        {
            if (c is ',' or '"' or ';' or < ' ')
                return Encoding.UTF8.GetBytes($"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
        }
        return Encoding.UTF8.GetBytes(name);
    }

    /// <summary>A number that many rows repeat, formatted once.</summary>
    public static byte[] Field(double value) => Encoding.UTF8.GetBytes(NumberText.Exact(value));

    /// <summary>Puts these columns first, with these values in every row until the next call.</summary>
    public CsvWriter LeadWith(string[] names, double[] values)
    {
        leadingNames = names;
        leading = Encoding.UTF8.GetBytes(
            string.Concat(Array.ConvertAll(values, value => NumberText.Exact(value + 0.0) + ","))
        );
        return this;
    }

    /// <summary>Only the first call writes anything, so that a table can be written in parts.</summary>
    public void Header(params string[] names)
    {
        if (hasHeader)
            return;
        hasHeader = true;
        isInRow = true;
        foreach (string name in (string[])[.. leadingNames, .. names])
            Add(Field(name));
        EndRow();
    }

    public CsvWriter Add(byte[] field)
    {
        new ReadOnlySpan<byte>(field).CopyTo(Reserve(field.Length));
        return Advance(field.Length);
    }

    public CsvWriter Add(long value)
    {
        value.TryFormat(Reserve(LongestNumber), out int written, default, CultureInfo.InvariantCulture);
        return Advance(written);
    }

    /// <summary>A number that is not finite leaves its field empty, which pandas and R read as missing.</summary>
    public CsvWriter Add(double value)
    {
        // Counts are written alike as whole numbers, and several times faster.
        if (Math.Abs(value) < 1e15 && value == Math.Floor(value))
            return Add((long)value);
        int written = 0;
        var space = Reserve(LongestNumber);
        if (double.IsFinite(value))
            (value + 0.0).TryFormat(space, out written, default, CultureInfo.InvariantCulture);
        return Advance(written);
    }

    public void EndRow()
    {
        buffer[length - 1] = (byte)'\n';
        isInRow = false;
        if (length > buffer.Length / 2)
            Flush();
    }

    public void Flush()
    {
        cancellation.ThrowIfCancellationRequested();
        stream.Write(buffer, 0, length);
        length = 0;
    }

    private Span<byte> Reserve(int bytes)
    {
        if (length + leading.Length + bytes >= buffer.Length)
            Array.Resize(ref buffer, 2 * (length + leading.Length + bytes));
        if (!isInRow)
        {
            leading.CopyTo(buffer, length);
            length += leading.Length;
            isInRow = true;
        }
        return buffer.AsSpan(length);
    }

    private CsvWriter Advance(int bytes)
    {
        length += bytes;
        buffer[length++] = (byte)',';
        return this;
    }
}
