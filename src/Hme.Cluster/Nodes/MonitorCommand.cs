using System.CommandLine;
using System.Text.Json;
using Hme.Actors.Clients;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

/// <summary>A cluster's answer, for a script and for a person.</summary>
internal sealed record Answer(object Json, IEnumerable<string> Lines);

/// <summary>A command that puts one request to a cluster and prints the answer.</summary>
internal abstract class MonitorCommand : HmeCommand
{
    protected const int FormatVersion = 1;

    private const string ClearScreen = "\e[H\e[J";

    private readonly ClusterAccess access = new("Any member of the cluster.", $"127.0.0.1:{ClusterAccess.DefaultPort}");
    private readonly Flag json = new("--json", "Print JSON; with --watch, one line each time.");
    private readonly Flag watch = new("--watch", "Ask again every second, until Ctrl-C.");

    protected MonitorCommand(string name, string description, bool watchable)
        : base(name, description)
    {
        access.AddTo(this);
        Add(json);
        if (watchable)
            Add(watch);
    }

    public sealed override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        using var link = access.Link(line);
        var client = new ClusterClient(link);
        var style = new JsonSerializerOptions(JsonSerializerDefaults.Web) { WriteIndented = !line.Has(watch) };
        for (bool first = true; first || (line.Has(watch) && !cancellation.WaitHandle.WaitOne(1000)); first = false)
        {
            try
            {
                Show(Ask(client, line, cancellation).GetAwaiter().GetResult());
            }
            catch (IOException failure) when (!first)
            {
                terminal.Warning(failure.Message);
            }
            catch (OperationCanceledException) when (line.Has(watch)) { }
        }
        return ExitCode.Done;

        void Show(Answer answer)
        {
            if (line.Has(json))
            {
                terminal.Output.WriteLine(JsonSerializer.Serialize(answer.Json, style));
                return;
            }
            if (line.Has(watch))
                terminal.Output.Write(terminal.Interactive && !Console.IsOutputRedirected ? ClearScreen : "\n");
            foreach (string text in answer.Lines)
                terminal.Print(text);
        }
    }

    /// <summary>Rows as lines, with each column as wide as its widest cell.</summary>
    protected static IEnumerable<string> Table(string[][] rows)
    {
        int[] widths = [.. Enumerable.Range(0, rows[0].Length).Select(column => rows.Max(row => row[column].Length))];
        return rows.Select(row => string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd());
    }

    protected abstract Task<Answer> Ask(ClusterClient client, ParseResult line, CancellationToken cancellation);
}
