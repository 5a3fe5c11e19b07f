using System.Diagnostics;
using System.Text.Json;
using Hme.Actors.Tests.Processes;

namespace Hme.Benchmarks.Cluster;

/// <summary>Fresh workers of one thread, driven through the command line alone, so that any release can be measured.</summary>
/// <param name="Name">What the output calls it.</param>
/// <param name="Workers">How many.</param>
/// <param name="Program">Another <c>hme</c> than this build's.</param>
/// <param name="ThroughAkka">The part of our own that is left to Akka.</param>
internal sealed record CommandCluster(string Name, int Workers = 2, string Program = null, string ThroughAkka = "")
{
    /// <summary>Runs the command on each in turn, and compares its times with those of the first.</summary>
    public static async Task Compare(string[] warmUp, string[] command, params CommandCluster[] clusters)
    {
        (double Seconds, double Processor)? first = null;
        foreach (var cluster in clusters)
        {
            var (seconds, processor, states) = await cluster.Measure(warmUp, command);
            first ??= (seconds, processor);
            Console.WriteLine(
                $"  {cluster.Name, -28}{seconds:F2} s (× {seconds / first.Value.Seconds:F2}), processor {processor:F2} s (× {processor / first.Value.Processor:F2}), {states:N0} states"
            );
        }
    }

    private async Task<(double Seconds, double Processor, long States)> Measure(string[] warmUp, string[] command)
    {
        using var scratch = new Scratch();
        using var up = new HmeProcess(
            ["cluster", "up", "--nodes", $"{Workers}", "--threads", "1", "--port", "0", "--data", scratch["data"]],
            new Dictionary<string, string> { ["HME_THROUGH_AKKA"] = ThroughAkka },
            program: Program
        );
        string address = await up.Ready();
        var members = JsonElement.Parse(await Hme("cluster", "status", "--json")).GetProperty("members");
        Process[] nodes =
        [
            .. members.EnumerateArray().Select(member => Process.GetProcessById(member.GetProperty("pid").GetInt32())),
        ];

        await Hme([.. warmUp, "--out", scratch["warm"]]);
        double before = Processor();
        await Hme([.. command, "--out", scratch["out"]]);
        var summary = JsonElement.Parse(File.ReadAllText(scratch["out/summary.json"]));
        return (
            summary.GetProperty("seconds").GetDouble(),
            Processor() - before,
            summary.GetProperty("slowStates").GetInt64()
        );

        double Processor()
        {
            Array.ForEach(nodes, node => node.Refresh());
            return nodes.Sum(node => node.TotalProcessorTime.TotalSeconds);
        }

        async Task<string> Hme(params string[] arguments)
        {
            using var run = new HmeProcess([.. arguments, "--cluster", address], program: Program);
            await run.Succeeds(seconds: 600);
            return run.Output;
        }
    }
}
