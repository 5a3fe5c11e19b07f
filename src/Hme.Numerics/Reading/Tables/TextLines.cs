using System.IO.Compression;
using System.Text;

namespace Hme.Numerics.Reading;

/// <summary>The lines of a text file that may be gzipped, in any of the encodings and line endings of <see cref="SourceText"/>.</summary>
internal static class TextLines
{
    private const int BufferSize = 64 * 1024;

    /// <summary>Reads from the start of <paramref name="file"/>, which stays open.</summary>
    public static IEnumerable<string> Of(Stream file)
    {
        using var reader = Open(file);
        var buffer = new char[BufferSize];
        var line = new StringBuilder();
        int number = 1;
        int returns = 0;
        for (int read; (read = Guarded(() => reader.Read(buffer))) > 0; )
        {
            for (int from = 0; from < read; from++)
            {
                int length = buffer.AsSpan(from, read - from).IndexOfAny('\n', '\r');
                line.Append(buffer, from, length < 0 ? read - from : length);
                if (line.Length > Limits.RowLength)
                    throw Limits.Exceeded(number, "characters in a row", Limits.RowLength, "Use fewer columns.");
                returns = length == 0 ? returns : 0;
                if (length < 0)
                    break;
                from += length;
                bool endsPair = buffer[from] == '\n' && returns > 0;
                returns = buffer[from] == '\r' ? returns + 1 : 0;
                if (!endsPair)
                    yield return Finish(line, number++);
            }
        }
        if (line.Length > 0)
            yield return Finish(line, number);
    }

    private static string Finish(StringBuilder line, int number)
    {
        // Old tools end a file with Ctrl-Z or pad it with zeros.
        string text = line.ToString().TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        line.Clear();
        return text.Contains('\0')
            ? throw Wording.At(number, "This is not text: it holds a zero byte. Save the table as CSV.")
            : text;
    }

    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is IOException or InvalidDataException)
        {
            throw SourceText.Unreadable(e);
        }
    }

    private static byte[] Head(Stream stream)
    {
        var head = new byte[4];
        return head[..Guarded(() => stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false))];
    }

    private static StreamReader Open(Stream file)
    {
        file.Position = 0;
        byte[] head = Head(file);
        bool isPacked = head is [0x1F, 0x8B, ..];
        file.Position = 0;
        if (isPacked)
        {
            using var first = new GZipStream(file, CompressionMode.Decompress, leaveOpen: true);
            head = Head(first);
            file.Position = 0;
        }
        var encoding = SourceText.EncodingOf(head);
        if (encoding.IsSingleByte || encoding is UTF8Encoding)
            encoding = Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new Latin1Fallback());
        var bytes = isPacked ? new GZipStream(file, CompressionMode.Decompress, leaveOpen: true) : file;
        return new(bytes, encoding, detectEncodingFromByteOrderMarks: false, BufferSize, leaveOpen: !isPacked);
    }

    /// <summary>Reads the bytes that are not UTF-8 as Latin-1, so that the encoding need not be known beforehand.</summary>
    private sealed class Latin1Fallback : DecoderFallback
    {
        public override int MaxCharCount => 1;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer();

        private sealed class Buffer : DecoderFallbackBuffer
        {
            private byte[] bytes = [];
            private int next;

            public override int Remaining => bytes.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                bytes = bytesUnknown;
                next = 0;
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? (char)bytes[next++] : '\0';

            public override bool MovePrevious() => next > 0 && --next >= 0;
        }
    }
}
