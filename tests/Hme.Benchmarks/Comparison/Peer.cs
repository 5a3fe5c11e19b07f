using System.Globalization;

namespace Hme.Benchmarks;

/// <summary>Against pacmensl, on the three networks of its paper, at a tolerance of 1e-3.</summary>
internal static class Peer
{
    /// <summary>On a virtual machine the kernel ends a process before it has been given all its seconds.</summary>
    private const double LimitMargin = 1.2;

    private static readonly string[] GrowthFactors = ["0.25", "1"];

    /// <param name="arguments">The folder of pacmensl's source, the CPU seconds after which a run is given up, and any models.</param>
    public static void Run(string[] arguments)
    {
        string limit = arguments.ElementAtOrDefault(1) ?? "300";
        (string Model, string Times)[] questions =
        [
            (Command.Shared("peer/repressilator.ant"), "10"),
            (Command.Shared("peer/hog.ant"), "180"),
            (Command.Shared("peer/lambda.ant"), "300"),
        ];
        Console.WriteLine("| network | HME | pacmensl, at its best | ratio |\n| --- | --- | --- | --- |");
        foreach (var (model, times) in questions)
        {
            string name = Path.GetFileNameWithoutExtension(model);
            if (arguments.Length > 2 && !arguments.Contains(name))
                continue;
            string? reference = Tighter(model, times);
            var usage = Command.Run("solve", model, "--time", times, "--tolerance", "1e-3", "--time-limit", "300");
            var ours =
                usage.ExitCode == 0
                    ? new(usage.CpuSeconds, Error: reference is null ? double.NaN : Command.ErrorFrom(reference))
                    : Entry.Absent("not within 300 s");
            var theirs = Pacmensl(arguments[0], model, times, limit, reference);
            double ratio = Math.Min(theirs.Seconds, double.Parse(limit, CultureInfo.InvariantCulture)) / ours.Seconds;
            Console.WriteLine(
                $"| {name} | {ours} | {theirs} | {(double.IsInfinity(theirs.Seconds) ? "over " : "")}{ratio:0.#} |"
            );
        }
    }

    /// <summary>Our answer at a hundredth of the tolerance; null if that is not met.</summary>
    private static string? Tighter(string model, string times) =>
        Command.Run("solve", model, "--time", times, "--tolerance", "1e-5").ExitCode == 0
            ? Command.Save("tighter.csv", File.ReadAllText(Path.Combine(Command.Folder, "marginals.csv")))
            : null;

    /// <summary>Each setting gets as long as the best before it. Its Krylov integrator cannot follow laws that read the clock.</summary>
    public static Entry Pacmensl(string source, string model, string times, string limit, string? reference)
    {
        var best = Entry.Absent($"over {limit} s");
        string[] solvers = ReactionNetwork.Load(model).ReadsTime ? ["cvode"] : ["krylov", "cvode"];
        foreach (var (solver, growth) in solvers.SelectMany(solver => GrowthFactors.Select(growth => (solver, growth))))
        {
            string[] setting =
            [
                "--solver",
                solver,
                "--growth",
                growth,
                "--cpu-limit",
                $"{Math.Ceiling(LimitMargin * Math.Min(best.Seconds, double.Parse(limit, CultureInfo.InvariantCulture)))}",
            ];
            var usage = Usage.Of(
                Command.Shared("baselines/pacmensl.py"),
                [source, model, "--time", times, "--tolerance", "1e-3", .. setting]
            );
            if (usage.ExitCode != 0 || usage.ReportedSeconds >= best.Seconds)
                continue;
            double error = reference is null
                ? double.NaN
                : Command.Distance(Command.Save("pacmensl.csv", usage.Output), reference);
            best = new(usage.ReportedSeconds, Error: error, Note: $", {solver}, growth {growth}");
        }
        return best;
    }
}
