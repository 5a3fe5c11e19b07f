using BenchmarkDotNet.Running;
using Hme.Benchmarks;
using Hme.Benchmarks.Cluster;

Dictionary<string, (string Purpose, Action<string[]> Run)> commands = new()
{
    ["kernel"] = ("nanoseconds per slow state per derivative, generated against scalar", _ =>
        BenchmarkRunner.Run<KernelBenchmark>(KernelBenchmark.Config)
    ),
    ["threads"] = ("one thread against two on operon.ant", _ => ThreadScaling.Run()),
    ["limits"] = ("the kernel against this machine's peak arithmetic and memory bandwidth", _ => Limits.Run()),
    ["startup"] = ("a small solve against an empty .NET program", _ => Startup.Run()),
    ["compare"] = (
        "[SOURCE] [MODEL...]: whole solves against Gillespie in C++, SciPy, and pacmensl from its source",
        Comparison.Run
    ),
    ["accuracy"] = ("method, estimate, true error and time for every model with a reference", _ => AccuracyTable.Run()),
    ["honesty"] = (
        "[default|barred|near|graded|peaks [COUNT [FIRST]]]: the error estimate against the truth on hard random networks",
        Honesty.Run
    ),
    ["reference"] = ("PATHS: samples the reference of virus.ant in tests/References anew", VirusReference.Run),
    ["peer"] = (
        "SOURCE [SECONDS [MODEL...]]: the networks of its paper against pacmensl, built from its source",
        Peer.Run
    ),
    ["planner"] = ("[FIRST]: the default against the best plan that flags can force", Planner.Run),
    ["far"] = ("far end times and limits, against their references and against a near time", _ => FarTimes.Run()),
    ["corners"] = ("many outputs, long chains, many periods and falling counts, against gene.ant", _ =>
        SlowCorners.Run()
    ),
    ["sweep"] = ("a sweep and sensitivities against single solves", _ => SweepsAndSensitivities.Run()),
    ["fit"] = ("fits of many genes, of a time course, and of a million cells", _ => Fits.Time()),
    ["coverage"] = ("how often profile intervals hold the truth", _ => Fits.Coverage()),
    ["survey"] = ("FOLDER: which of the SBML files in it load, and why the others do not", Survey.Run),
    ["cluster"] = (
        $"{ClusterBenchmark.Usage}: actors against threads, and two workers against one, Akka's parts or a release",
        ClusterBenchmark.Run
    ),
};

if (args.Length > 0 && commands.TryGetValue(args[0], out var command))
{
    command.Run(args[1..]);
    return 0;
}
Console.Error.WriteLine("usage: dotnet run -c Release --project tests/Hme.Benchmarks -- COMMAND");
foreach (var (name, (purpose, _)) in commands)
    Console.Error.WriteLine($"  {name, -10}{purpose}");
return 2;
