using System.Globalization;
using System.Text.Json;
using Hme.Cluster.Commands;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Tests.Harness;

/// <summary>A temporary folder, with a space and an accent in its name, and the hme command run inside the test's process, unless HME_PROGRAM names one.</summary>
internal sealed class Workspace(string prefix = "hme tést ") : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory(prefix).FullName;

    /// <summary>Where <see cref="Run"/> sends results.</summary>
    public string Results => this["results"];

    public string this[string relativePath] => Path.Combine(Root, relativePath);

    public static Ending Hme(params string[] arguments)
    {
        if (ChildProcess.Published is { } program)
            return ChildProcess.Run(".", [program, .. arguments]);
        using StringWriter output = new(),
            error = new();
        int code = Dispatcher.Run(arguments, new Terminal(output, error), TestContext.Current.CancellationToken);
        return new(code, output.ToString(), error.ToString());
    }

    /// <summary>Runs a command on a model, with options separated by spaces and then any that may hold spaces.</summary>
    public Ending Run(string command, string model, string options, params string[] more) =>
        Hme([command, model, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more, "--out", Results]);

    public string Write(string relativePath, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[relativePath]));
        File.WriteAllText(this[relativePath], text);
        return this[relativePath];
    }

    public string Result(string name) => File.ReadAllText(Path.Combine(Results, name));

    /// <summary>The name and text of everything in the results folder.</summary>
    public SortedDictionary<string, string> AllResults() =>
        new(
            Directory
                .GetFileSystemEntries(Results)
                .ToDictionary(Path.GetFileName, path => File.Exists(path) ? File.ReadAllText(path) : "a folder"),
            StringComparer.Ordinal
        );

    public JsonElement Summary() => JsonElement.Parse(Result("summary.json"));

    /// <summary>The numeric fields of the rows that start with <paramref name="start"/>, after that start.</summary>
    public double[][] Rows(string name, string start) =>
        [
            .. Result(name)
                .Split('\n')
                .Skip(1)
                .Where(row => row.StartsWith(start, StringComparison.Ordinal))
                .Select(row =>
                    row[start.Length..]
                        .Split(',')
                        .Select(field => double.Parse(field, CultureInfo.InvariantCulture))
                        .ToArray()
                ),
        ];

    public void Dispose()
    {
        try
        {
            Directory.Delete(Root, recursive: true);
        }
        catch (IOException)
        {
            // A browser's last child process may still be writing its profile; that is no failure of the test.
        }
    }
}

/// <summary>How a command ended.</summary>
internal sealed record Ending(int Code, string Output, string Error)
{
    public Ending Succeeded()
    {
        Assert.True(Code == 0, $"Exit code {Code}\n{Output}\n{Error}");
        return this;
    }
}
