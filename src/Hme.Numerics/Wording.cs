using System.Globalization;
using System.Text;

namespace Hme.Numerics;

/// <summary>Words messages about a model, so that text from a file is always short and printable in them.</summary>
internal static class Wording
{
    private const int LongestQuote = 80;
    private const int LongestList = 8;

    /// <summary>Line 0 stands for input that has no lines: an option, or a network built in code.</summary>
    public static ModelException At(int line, string message) => new(Located(line, message));

    public static string Located(int line, string message) => line > 0 ? $"Line {Number(line)}: {message}" : message;

    public static ModelException InFile(string path, ModelException problem) =>
        new($"{Printable(path)}: {problem.Message}", problem);

    public static ModelException Unsupported(int line, string what, string cure) =>
        At(line, $"{what} is not supported. {cure}");

    public static string Number(double value) => value.ToString("G12", CultureInfo.InvariantCulture);

    public static string Quote(string text) => $"'{Printable(text, LongestQuote)}'";

    public static string Printable(string text, int longest = 1000)
    {
        var result = new StringBuilder();
        foreach (char c in text.AsSpan(0, Math.Min(text.Length, longest)))
        {
            if (char.IsControl(c) || char.GetUnicodeCategory(c) == UnicodeCategory.Format)
                result.Append("\\u").Append(((int)c).ToString("X4", CultureInfo.InvariantCulture));
            else
                result.Append(c);
        }
        return (text.Length > longest ? result.Append("...") : result).ToString();
    }

    public static string List(List<string> names)
    {
        string shown = string.Join(", ", names.GetRange(0, Math.Min(names.Count, LongestList)).ConvertAll(Quote));
        return names.Count > LongestList ? $"{shown} and {Number(names.Count - LongestList)} more" : shown;
    }
}
