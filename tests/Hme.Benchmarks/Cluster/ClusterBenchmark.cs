using System.Globalization;
using Hme.Actors.Clients;
using Hme.Actors.Hosting;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Processes;
using Hme.Numerics.Engine;

namespace Hme.Benchmarks.Cluster;

/// <summary>What actors cost beside threads, and what a second worker gains. Times start when the nodes are up and warm.</summary>
internal static class ClusterBenchmark
{
    public const string Usage = "[overhead|scaling|alternatives|small-blocks|release|sweep [SCALE]]";

    /// <summary>Large enough to have every path compiled and optimised.</summary>
    private static readonly Operon WarmUp = new(0.2, 1.5);

    /// <param name="arguments">Optionally one of the benchmarks, then a factor for the model's rates.</param>
    public static void Run(string[] arguments)
    {
        double scale = 1;
        bool hasScale = arguments.Length < 2 || double.TryParse(arguments[1], CultureInfo.InvariantCulture, out scale);
        var million = new Operon(scale, 0.8);
        foreach (string name in arguments is [var first, ..] ? [first] : new[] { "overhead", "scaling" })
        {
            var run = name switch
            {
                _ when !hasScale => null,
                "overhead" => Overhead(new(scale, 1)),
                "scaling" => Scaling(new(scale, 3)),
                "alternatives" => Alternatives(WarmUp.Arguments, million.Arguments),
                "small-blocks" => Alternatives(SmallBlocks(new(0.005, 0.2)), SmallBlocks(new(0.015 * scale, 0.8))),
                "release" when Environment.GetEnvironmentVariable("HME_RELEASE") is { Length: > 0 } release =>
                    CommandCluster.Compare(
                        WarmUp.Arguments,
                        million.Arguments,
                        new("the release", Program: release),
                        new("this build")
                    ),
                "sweep" => Sweep(),
                _ => null,
            };
            (run ?? Console.Error.WriteLineAsync($"Usage: cluster {Usage}. For release, HME_RELEASE names its hme."))
                .GetAwaiter()
                .GetResult();
        }
    }

    /// <summary>A part of our own stays only if leaving it to Akka takes 1.15 times as long or more.</summary>
    private static Task Alternatives(string[] warmUp, string[] solve) =>
        CommandCluster.Compare(
            warmUp,
            solve,
            new("this build"),
            new("halos through Akka.Remote", ThroughAkka: "halos"),
            new("blocks through the region", ThroughAkka: "entities"),
            new("moves through the database", ThroughAkka: "moves")
        );

    private static string[] SmallBlocks(Operon model) => [.. model.Arguments, "--states-per-actor", "1"];

    /// <summary>The target is that one worker takes at least 1.8 times as long as two.</summary>
    private static Task Sweep()
    {
        string[] sweep = ["sweep", Path.Combine(AppContext.BaseDirectory, "gene.ant"), "--time", "2", "--vary"];
        return CommandCluster.Compare(
            [.. sweep, "ktx=10:41:1"],
            [.. sweep, "ktx=10:41.75:0.25"],
            new("two workers"),
            new("one worker", Workers: 1)
        );
    }

    private static async Task Overhead(Operon model)
    {
        using var scratch = new Scratch();
        await using var cluster = await EmbeddedCluster.Start(
            new() { Database = Database.Sqlite(scratch["data"]) },
            default
        );
        var (threads, actors) = (
            new TimedEngine(new ThreadEngine(Environment.ProcessorCount)),
            new TimedEngine(new RemoteEngine(cluster.Client))
        );
        Console.WriteLine($"{model}, {Environment.ProcessorCount} threads");
        foreach (var (name, engine) in new[] { ("in process", threads), ("--actors", actors) })
        {
            WarmUp.Solve(engine);
            model.Solve(engine);
            Console.WriteLine(
                $"  {name, -12}{engine.Seconds:F2} s, processor {engine.CpuSeconds:F2} s, {engine.Totals.PeakStates:N0} states, {engine.Totals.Steps} steps"
            );
        }
        Console.WriteLine(
            $"  --actors takes {actors.Seconds / threads.Seconds:F2} times as long (target: at most 1.3), and {actors.CpuSeconds / threads.CpuSeconds:F2} times the processor time"
        );
    }

    private static async Task Scaling(Operon model)
    {
        Console.WriteLine($"{model}, workers of one thread");
        var two = await Measure("two workers", 2, model.Solve);
        var (mean, ks) = model.Errors(two.Solution);
        Console.WriteLine(
            $"  against the closed form: means {mean:E1} relative (target 1e-5), transcripts KS {ks:E1} (target 1e-6)"
        );
        var one = await Measure("one worker", 1, model.Solve);
        var tenth = await Measure("two, a tenth", 2, model.Tenth.Solve);
        var tiny = await Measure("two, no work", 2, Tiny);
        Console.WriteLine(
            $"  two workers are {one.Engine.Seconds / two.Engine.Seconds:F2} times as fast as one (target: at least 1.6); by processor time {one.CpuSeconds[0] / two.CpuSeconds.Max():F2}"
        );
        Console.WriteLine($"  memory above idle: {two.BytesPerState:F0} bytes per slow state (target: at most 600)");
        Console.WriteLine(
            $"  at {(double)two.Engine.Totals.PeakStates / tenth.Engine.Totals.PeakStates:F1} times the states: time per state and stage × "
                + $"{two.Engine.NanosecondsPerDerivative / tenth.Engine.NanosecondsPerDerivative:F2}, memory per state × {two.BytesPerState / tenth.BytesPerState:F2} (target: at most 1.3)"
        );

        var cost = CostModel.Fit(one, two, tiny);
        Console.WriteLine(
            $"Cost model: {1e9 * cost.PerState:F1} ns per state, {1e9 * cost.PerByte:F2} ns per byte, {1e3 * cost.Latency:F2} ms latency, {cost.CutBytes:F1} S^(2/3) bytes per cut"
        );
        Console.WriteLine("Projected speed-up over one node of one thread, on 2, 16 and 64 such nodes:");
        foreach (double states in new[] { 1e4, 1e5, 1e6, 1e7, 1e8 })
            Console.WriteLine(
                $"  {states, 12:N0} states{string.Concat(new[] { 2, 16, 64 }.Select(nodes => $"{cost.Stage(states, 1, 1) / cost.Stage(states, nodes, 1), 8:F1}"))}"
            );
    }

    private static async Task<WorkerRun> Measure(string name, int workers, Func<TimedEngine, Solution> solve)
    {
        var run = await WorkerRun.Measure(workers, WarmUp.Solve, solve);
        Console.WriteLine($"  {name, -14}{run}");
        return run;
    }

    /// <summary>Two or three blocks of a few states, whose steps the forcing keeps short: all of the time is latency.</summary>
    private static Solution Tiny(TimedEngine engine) =>
        Solver.Solve(
            ReactionNetwork.Parse("=> X; 10*(1 + sin(time)); X => ; X; X = 10"),
            [20],
            new() { Slow = ["X"], StatesPerBlock = 32 },
            engine,
            null,
            default
        );
}
