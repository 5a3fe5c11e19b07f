using System.CommandLine;
using System.Text;
using Hme.Cluster.Options;

namespace Hme.Cluster.Results;

/// <summary>What is needed to repeat a run. It is plain text, so it can be stored with a checkpoint and read back.</summary>
/// <param name="Directory">The working directory, against which relative paths in the arguments hold.</param>
/// <param name="Arguments">The command, the model, and every option that has a value, defaults included.</param>
internal sealed record RunInputs(string Directory, string[] Arguments)
{
    /// <summary>The run as a line for a POSIX shell.</summary>
    public string CommandLine
    {
        get
        {
            var line = new StringBuilder("hme");
            foreach (string argument in Arguments)
                line.Append(' ')
                    .Append(
                        NeedsQuotes(argument)
                            ? $"'{argument.Replace("'", @"'\''", StringComparison.Ordinal)}'"
                            : argument
                    );
            return line.ToString();
        }
    }

    public static RunInputs Of(ParseResult line)
    {
        var command = line.CommandResult.Command;
        var arguments = new List<string> { command.Name };
        foreach (var argument in command.Arguments)
            arguments.Add(line.GetResult(argument)!.Tokens[0].Value);
        foreach (var option in command.Options)
        {
            string[] values = line.Texts(option);
            if (values.Length == 0 && line.Has(option))
                arguments.Add(option.Name);
            foreach (string value in values)
            {
                arguments.Add(option.Name);
                arguments.Add(value);
            }
        }
        return new(Environment.CurrentDirectory, arguments.ToArray());
    }

    private static bool NeedsQuotes(string argument)
    {
        foreach (char c in argument)
        {
            if (!char.IsAsciiLetterOrDigit(c) && c is not ('-' or '_' or '.' or ',' or '/' or ':' or '=' or '+'))
                return true;
        }
        return argument.Length == 0;
    }
}
