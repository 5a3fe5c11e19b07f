using System.CommandLine;
using System.CommandLine.Parsing;

namespace Hme.Cluster.Options;

/// <summary>Says what is wrong with a command line that did not parse.</summary>
internal static class UsageErrors
{
    public static string Describe(ParseResult line)
    {
        string path = "";
        for (var result = line.CommandResult; result is not null; result = result.Parent as CommandResult)
            path = $"{result.Command.Name} {path}";
        return $"{Cause(line)}\nSee '{path}--help'.";
    }

    /// <summary>An option whose value was left out, so that the parser took the next option for it.</summary>
    public static Option? WithoutValue(ParseResult line)
    {
        foreach (var option in line.CommandResult.Command.Options)
        {
            if (Array.Exists(line.Texts(option), text => text.StartsWith("--", StringComparison.Ordinal)))
                return option;
        }
        return null;
    }

    private static string Cause(ParseResult line)
    {
        if (WithoutValue(line) is { } bare)
            return $"{bare.Name} needs a value.";
        var command = line.CommandResult.Command;
        string[] commands = [.. command.Subcommands.Select(c => c.Name)];
        if (commands.Length > 0 && line.UnmatchedTokens is [[not '-', ..] unknown, ..])
            return $"There is no command '{unknown}'.{Suggestion(unknown, commands)}";

        // An unknown option is taken for an argument where one is still wanted, so look at those too.
        string? option = line
            .CommandResult.Tokens.Select(token => token.Value)
            .Concat(line.UnmatchedTokens)
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal));
        if (option is not null)
            return $"There is no option '{option}' here.{Suggestion(option.Split('=')[0], command.Options.Select(o => o.Name))}";
        if (line.UnmatchedTokens is [var word, ..])
            return $"'{word}' was not expected. Separate a list with commas and no spaces, and quote a path that has spaces.";
        if (commands.Length > 0)
            return $"Name a command: {string.Join(", ", commands)}.";
        return string.Join(
            '\n',
            line.Errors.Select(error =>
                    error.SymbolResult is ArgumentResult { Parent: CommandResult, Tokens: [] } missing
                        ? $"{missing.Argument.Name} is missing. {missing.Argument.Description}"
                        : error.Message
                )
                .Distinct()
        );
    }

    private static string Suggestion(string word, IEnumerable<string> known)
    {
        string? nearest = known.MinBy(name => Edits(word, name));
        return nearest is not null && Edits(word, nearest) <= 2 ? $" Did you mean '{nearest}'?" : "";
    }

    /// <summary>The Levenshtein distance.</summary>
    private static int Edits(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j < row.Length; j++)
                (diagonal, row[j]) = (
                    row[j],
                    Math.Min(diagonal + (letter == b[j - 1] ? 0 : 1), Math.Min(row[j], row[j - 1]) + 1)
                );
        }
        return row[^1];
    }
}
