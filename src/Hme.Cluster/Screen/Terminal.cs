using System.Globalization;
using System.Text;

namespace Hme.Cluster.Screen;

/// <summary>Standard output and standard error. Whatever passes through is shown as text: no name can send an escape sequence.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive = false)
{
    /// <summary>Standard output unfiltered, for text that is already escaped.</summary>
    public TextWriter Output => output;

    /// <summary>Whether a person is watching standard error.</summary>
    public bool Interactive => interactive;

    public bool Verbose { get; set; }

    /// <summary>Whether progress is written as lines, for a program that reads standard error.</summary>
    public bool ProgressLines { get; init; }

    public static Terminal OfProcess() =>
        new(
            Console.Out,
            Console.Error,
            !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb"
        )
        {
            ProgressLines = Environment.GetEnvironmentVariable("HME_PROGRESS") == "lines",
        };

    /// <summary>Spells out control characters, and those that reorder text, as \uXXXX.</summary>
    public static string Plain(string text)
    {
        var plain = new StringBuilder(text.Length);
        foreach (char c in text)
        {
            if (char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069') or >= '\uFFFE')
                plain.Append("\\u").Append(((int)c).ToString("X4", CultureInfo.InvariantCulture));
            else
                plain.Append(c);
        }
        return plain.ToString();
    }

    /// <summary>Writes one line of the answer to standard output.</summary>
    public void Print(string line = "") => output.WriteLine(Plain(line));

    public void Warning(string message) => Note("warning", message);

    public void Error(string message) => Note("error", message);

    /// <summary>Writes to standard error. Further lines are indented, so none can pass for a message of its own.</summary>
    public void Note(string kind, string message)
    {
        string margin = kind + ": ";
        foreach (string line in message.Split('\n'))
        {
            error.WriteLine(margin + Plain(line.TrimEnd('\r')));
            margin = "  ";
        }
    }
}
