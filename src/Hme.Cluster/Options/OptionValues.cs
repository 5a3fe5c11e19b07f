using System.CommandLine;
using System.Globalization;

namespace Hme.Cluster.Options;

/// <summary>Converts the text of options. Each method gives null for an absent option, and refuses a bad value by the option's name.</summary>
internal static class OptionValues
{
    public static bool Has(this ParseResult line, Option option) => line.GetResult(option) is { Implicit: false };

    /// <summary>The value of each use of the option.</summary>
    public static string[] Texts(this ParseResult line, Option option)
    {
        if (line.GetResult(option) is not { Implicit: false } given)
            return option is ValueOption { Fallback: { } fallback } ? [fallback] : [];
        var texts = new string[given.Tokens.Count];
        for (int i = 0; i < texts.Length; i++)
            texts[i] = given.Tokens[i].Value;
        return texts;
    }

    public static string? Text(this ParseResult line, ValueOption option) =>
        line.Texts(option) is [var text] ? NotBlank(text, option.Name) : null;

    public static string Path(this ParseResult line, Argument<string> argument) =>
        NotBlank(line.GetResult(argument)!.Tokens[0].Value, argument.Name);

    public static double? Positive(this ParseResult line, ValueOption option)
    {
        if (line.Text(option) is not { } text)
            return null;
        double value = Number(text, option.Name);
        return value > 0 ? value : throw new UsageException($"{option.Name} must be above 0, not {text}.");
    }

    public static double? NotNegative(this ParseResult line, ValueOption option)
    {
        if (line.Text(option) is not { } text)
            return null;
        double value = Number(text, option.Name);
        return value >= 0 ? value : throw new UsageException($"{option.Name} cannot be negative, as {text} is.");
    }

    public static long? Whole(this ParseResult line, ValueOption option, long min, long max) =>
        line.Text(option) is { } text ? Whole(text, option.Name, min, max) : null;

    /// <summary>The place of the value among the placeholder's words, as in <c>jump|diffusion</c>.</summary>
    public static int Choice(this ParseResult line, ValueOption option)
    {
        string[] words = option.HelpName!.Split('|');
        string text = line.Text(option)!;
        int index = Array.IndexOf(words, text.ToLowerInvariant());
        return index >= 0
            ? index
            : throw new UsageException($"{option.Name} is {string.Join(" or ", words)}, not '{text}'.");
    }

    public static string[]? Names(this ParseResult line, ListOption option)
    {
        if (!line.Has(option))
            return null;
        string text = string.Join(',', line.Texts(option));
        string[] names = Entries(text);
        return Array.IndexOf(names, "") < 0
            ? names
            : throw new UsageException($"{option.Name} has an empty entry in '{text}'.");
    }

    /// <summary>A list such as <c>k=0.3,X=10</c>.</summary>
    public static Dictionary<string, double>? Assignments(this ParseResult line, ListOption option)
    {
        if (line.Names(option) is not { } entries)
            return null;
        var values = new Dictionary<string, double>();
        foreach (string entry in entries)
        {
            int sign = entry.LastIndexOf('=');
            if (sign <= 0)
                throw new UsageException(
                    $"{option.Name} takes NAME=VALUE pairs, and '{entry}' is not one.{(char.IsAsciiDigit(entry[0]) ? " Write decimals with a point." : "")}"
                );
            string name = entry[..sign].TrimEnd();
            if (!values.TryAdd(name, Number(entry[(sign + 1)..].TrimStart(), $"{option.Name} {name}")))
                throw new UsageException($"{option.Name} gives {name} twice.");
        }
        return values;
    }

    public static double Number(string text, string option)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
        )
            return value + 0.0; // Turns −0 into 0.
        throw new UsageException(
            $"{option} needs a number, not '{text}'.{(text.Contains(',') ? " Write decimals with a point, and no thousands separator." : "")}"
        );
    }

    /// <summary>A number, or <c>inf</c> for the limit.</summary>
    public static double Time(string text, string option) =>
        text.Trim().ToUpperInvariant() is "INF" or "INFINITY" ? double.PositiveInfinity : Number(text, option);

    /// <summary>Takes 1e6 as well as 1000000.</summary>
    public static long Whole(string text, string option, long min, long max)
    {
        const double LargestExact = 1L << 53;
        if (!long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long value))
        {
            double number = Number(text, option);
            value =
                number == Math.Floor(number) && Math.Abs(number) <= LargestExact ? (long)number : throw OutOfRange();
        }
        return value >= min && value <= max ? value : throw OutOfRange();

        UsageException OutOfRange() =>
            new(FormattableString.Invariant($"{option} needs a whole number from {min} to {max}, not {text}."));
    }

    /// <summary>A comma in brackets belongs to a display name, such as <c>L(b=None, s=1)</c>.</summary>
    private static string[] Entries(string text)
    {
        var entries = new List<string>();
        for (int i = 0, start = 0, open = 0; i <= text.Length; i++)
        {
            char c = i < text.Length ? text[i] : ',';
            open +=
                c is '(' or '[' ? 1
                : c is ')' or ']' ? -1
                : 0;
            if (c != ',' || (open > 0 && i < text.Length))
                continue;
            entries.Add(text[start..i].Trim());
            start = i + 1;
        }
        return [.. entries];
    }

    private static string NotBlank(string text, string name) =>
        string.IsNullOrWhiteSpace(text) ? throw new UsageException($"{name} is empty.") : text;
}
