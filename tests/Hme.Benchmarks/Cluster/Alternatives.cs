using System.Diagnostics;
using System.Text.Json;
using Hme.Actors.Tests.Processes;

namespace Hme.Benchmarks.Cluster;

/// <summary>
/// Two workers of one thread, beside the same with one of our parts left to Akka, and beside the program that HME_RELEASE
/// names. All are driven through the command line, in turns, and each keeps its best time.
/// </summary>
internal static class Alternatives
{
    private const int Turns = 2;

    public static async Task Run(Operon model)
    {
        List<(string Name, string Program, string ThroughAkka)> variants =
        [
            ("as it is", null, ""),
            ("halos through Akka.Remote", null, "halos"),
            ("blocks through the region", null, "entities"),
            ("moves through the database", null, "moves"),
        ];
        if (Environment.GetEnvironmentVariable("HME_RELEASE") is { Length: > 0 } release)
            variants.Add(("the release", release, ""));
        var best = new Dictionary<string, double>();
        for (int turn = 0; turn < Turns; turn++)
        {
            foreach (var (name, program, throughAkka) in variants)
            {
                var (seconds, processor, states) = await Measure(model, program, throughAkka);
                best[name] = Math.Min(seconds, best.GetValueOrDefault(name, seconds));
                Console.WriteLine($"  {name, -28}{seconds:F2} s, processor {processor:F2} s, {states:N0} states");
            }
        }
        foreach (var (name, seconds) in best.Skip(1))
            Console.WriteLine($"{name}: {seconds / best[variants[0].Name]:F2} times as long");
    }

    private static async Task<(double Seconds, double Processor, long States)> Measure(
        Operon model,
        string program,
        string throughAkka
    )
    {
        using var scratch = new Scratch();
        var environment = new Dictionary<string, string> { ["HME_THROUGH_AKKA"] = throughAkka };
        using var up = new HmeProcess(
            ["cluster", "up", "--nodes", "2", "--threads", "1", "--port", "0", "--data", scratch["data"]],
            environment,
            program: program
        );
        string address = await up.Ready();
        var members = JsonElement.Parse(await Hme("cluster", "status", "--json")).GetProperty("members");
        Process[] nodes =
        [
            .. members.EnumerateArray().Select(member => Process.GetProcessById(member.GetProperty("pid").GetInt32())),
        ];

        await Hme([.. ClusterBenchmark.WarmUp.Arguments, "--out", scratch["warm"]]);
        double before = Processor();
        await Hme([.. model.Arguments, "--out", scratch["out"]]);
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
            using var run = new HmeProcess([.. arguments, "--cluster", address], program: program);
            await run.Succeeds(seconds: 600);
            return run.Output;
        }
    }
}
