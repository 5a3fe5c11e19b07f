using System.Text;
using System.Text.Unicode;

namespace Hme.Numerics.Reading;

/// <summary>Turns a file into text with '\n' line endings, however an editor or spreadsheet saved it.</summary>
internal static class SourceText
{
    public static string Load(string path)
    {
        using var file = Open(path);
        using var content = Buffered(file);
        return Decode(content.GetBuffer().AsSpan(0, (int)content.Length));
    }

    public static FileStream Open(string path)
    {
        try
        {
            return Directory.Exists(path)
                ? throw new ModelException("This is a folder. Name a file in it.")
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new ModelException("There is no such file. Check the path, and quote it if it holds spaces.", e);
        }
        catch (Exception e)
            when (e is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw Unreadable(e);
        }
    }

    /// <summary>The rest of a stream, in memory. A pipe has no length, so the limit is applied while reading.</summary>
    public static MemoryStream Buffered(Stream source)
    {
        var content = new MemoryStream();
        var buffer = new byte[32 * 1024];
        try
        {
            for (int read; (read = source.Read(buffer, 0, buffer.Length)) > 0; )
            {
                if (content.Length + read > Limits.FileBytes)
                    throw TooLarge();
                content.Write(buffer, 0, read);
            }
        }
        catch (IOException e)
        {
            throw Unreadable(e);
        }
        content.Position = 0;
        return content;
    }

    public static ModelException Unreadable(Exception cause) =>
        new($"The file cannot be read: {Wording.Printable(cause.Message)}", cause);

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0x1F, 0x8B, ..])
            throw new ModelException(
                "This is a compressed file (zip, gzip, a COMBINE archive or a workbook). Unpack it, or save it as plain text."
            );
        return Normalize(EncodingOf(bytes).GetString(bytes));
    }

    public static string Normalize(string text)
    {
        if (text.Length > Limits.FileBytes)
            throw TooLarge();
        // Old tools end a file with Ctrl-Z or pad it with zeros.
        text = text.TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        if (text.Contains('\r'))
            text = text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
        if (text.Contains('\0'))
            throw Wording.At(
                LineAt(text, text.IndexOf('\0')),
                "This is not text: it holds a zero byte. Save the file as UTF-8 text."
            );
        return text;
    }

    public static int LineAt(string text, int position) => text.AsSpan(0, position).Count('\n') + 1;

    // Without a byte-order mark, the zero halves of ASCII characters show UTF-16. What is not UTF-8 is Latin-1.
    public static Encoding EncodingOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };

    private static ModelException TooLarge() =>
        Limits.Exceeded(
            0,
            "bytes in a file",
            Limits.FileBytes,
            "Remove notes and annotations, or use a smaller model or table."
        );
}
