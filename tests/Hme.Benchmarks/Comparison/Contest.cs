using System.Globalization;

namespace Hme.Benchmarks;

/// <summary>What one way of solving a model took. A missing way has infinite time.</summary>
internal sealed record Entry(double Seconds, double Megabytes = double.NaN, double Error = double.NaN, string Note = "")
{
    public static Entry Absent(string why) => new(double.PositiveInfinity, Note: why);

    public override string ToString() =>
        double.IsInfinity(Seconds)
            ? Note
            : $"{Seconds.ToString(Seconds < 10 ? "0.00" : "N0", CultureInfo.InvariantCulture)} s{(Megabytes > 0 ? $", {Megabytes:F0} MB" : "")}{(Error >= 0 ? $", KS {Error:0.0e0}" : "")}{Note}";
}

/// <summary>One model, solved in each way. All times are CPU seconds.</summary>
internal sealed class Contest(string model, double[] times, double tolerance)
{
    /// <summary>Half of all samples of (this / KS)² paths are within KS of the truth.</summary>
    private const double MedianNoise = 0.87;

    /// <summary>Seconds after which a tolerance tighter than the table's is given up.</summary>
    private const string Limit = "120";

    /// <summary>The baselines that solve the master equation are not run on a box of more states, which would not fit in memory.</summary>
    private const double MostStates = 5e7;

    private readonly Dictionary<(double Time, string Species), Distribution>? reference = Checkout.Reference(model)
        is { } path
        ? Distributions.Read(path)
        : null;

    public string Model => model;

    public double[] Times => times;

    public double Tolerance => tolerance;

    /// <summary>Our default options; the middle one of five runs, if they are short.</summary>
    public Entry Own(double wanted)
    {
        Entry Once() => Solve("--tolerance", $"{wanted}", "--time-limit", wanted < tolerance ? Limit : "300");
        var first = Once();
        return first.Seconds > 2
            ? first
            : Enumerable.Range(0, 4).Select(_ => Once()).Append(first).OrderBy(run => run.Seconds).ElementAt(2);
    }

    /// <summary>pacmensl, for no longer than the best other baseline took.</summary>
    public Entry Pacmensl(string? source, double seconds) =>
        source is null || reference is null ? Entry.Absent("absent")
        : BoxStates(Box()) is > MostStates and var states ? Entry.Absent($"{states:0e0} states")
        : Peer.Pacmensl(
            source,
            Checkout.Example(model),
            Horizon(1),
            $"{Math.Ceiling(Math.Min(300, seconds))}",
            Checkout.Reference(model)
        );

    /// <summary>Our sampler's time for each path, on one thread, start-up included.</summary>
    public double OwnPathSeconds() =>
        PathSeconds(64, (horizon, runs) =>
            Usage
                .Of(
                    Checkout.Hme,
                    "simulate",
                    Checkout.Example(model),
                    "--time",
                    horizon,
                    "--runs",
                    $"{runs}",
                    "--threads",
                    "1",
                    "--out",
                    Checkout.Artifact(model)
                )
                .Require()
                .CpuSeconds
        );

    /// <summary>The C++ baseline's time for each path, without its compilation.</summary>
    public double BaselinePathSeconds() =>
        Checkout.Shared("baselines/ssa.py") is not { } script
            ? double.PositiveInfinity
            : PathSeconds(1, (horizon, runs) =>
                Usage.Of(script, Checkout.Example(model), "--time", horizon, "--runs", $"{runs}").ReportedSeconds
            );

    public Entry Scaled(double pathSeconds, double noise = MedianNoise) =>
        double.IsInfinity(pathSeconds) ? Entry.Absent("absent") : new(pathSeconds * Math.Pow(noise / tolerance, 2));

    /// <summary>SciPy's master equation. It is handed a box from the reference, no larger than the tolerance needs.</summary>
    public Entry Projection()
    {
        if (Checkout.Shared("baselines/fsp.py") is not { } script || reference is null)
            return Entry.Absent("absent");

        var box = Box();
        if (BoxStates(box) is > MostStates and var states)
            return Entry.Absent($"{states:0e0} states");

        var network = ReactionNetwork.Load(Checkout.Example(model));
        string largest = string.Join(',', network.Species.Select(s => $"{s.Name}={Math.Max(box[s.Name], s.Initial)}"));
        var usage = Usage.Of(
            script,
            [
                Checkout.Example(model),
                "--time",
                Horizon(1),
                "--max",
                largest,
                .. IsStiff ? ["--stiff"] : Array.Empty<string>(),
            ]
        );
        File.WriteAllText(Checkout.Artifact("fsp.csv"), usage.Output);
        return new(usage.ReportedSeconds, usage.Megabytes, Error(Checkout.Artifact("fsp.csv")));
    }

    /// <summary>Stiff reactions pump probability through any edge that they can reach, so their box must hold the whole reference.</summary>
    private Dictionary<string, long> Box()
    {
        long Edge(Distribution d) => IsStiff ? d.Max + (d.Max / 10) : d.Quantile(1 - (tolerance / 1000));
        return reference!
            .GroupBy(entry => entry.Key.Species)
            .ToDictionary(group => group.Key, group => group.Max(entry => Edge(entry.Value)));
    }

    private double BoxStates(Dictionary<string, long> box)
    {
        var partition = new Numerics.Partitioning.Partition(
            new(ReactionNetwork.Load(Checkout.Example(model)), times, [.. box.Keys.OrderBy(name => box[name])])
        );
        return Enumerable
            .Range(0, partition.Axes)
            .Aggregate(1.0, (product, axis) => product * (1 + box[partition.Names[partition.Leader(axis)]]));
    }

    /// <summary>Whether a path takes more than 10⁸ jumps at its starting pace.</summary>
    private bool IsStiff =>
        ReactionNetwork.Load(Checkout.Example(model)) is var network
        && network.Reactions.Sum(r => r.Law.Evaluate(network.InitialState(), 0)) * times[^1] > 1e8;

    private string Horizon(double share) => string.Join(',', times.Select(time => time * share));

    /// <summary>Grows the sample until it takes two seconds. Stiff paths are timed over a hundredth of the run.</summary>
    private double PathSeconds(long runs, Func<string, long, double> seconds)
    {
        double share = IsStiff ? 0.01 : 1,
            spent;
        while ((spent = seconds(Horizon(share), runs)) < 2)
            runs *= (long)Math.Clamp(4 / (spent + 1e-3), 2, 1000);
        return spent / runs / share;
    }

    private Entry Solve(params string[] options)
    {
        string folder = Checkout.Artifact(model);
        var usage = Usage.Of(
            Checkout.Hme,
            ["solve", Checkout.Example(model), "--time", Horizon(1), "--threads", "1", "--out", folder, .. options]
        );
        return usage.ExitCode is 0 or 3
            ? new(
                usage.CpuSeconds,
                usage.Megabytes,
                Error(Path.Combine(folder, "marginals.csv")),
                usage.ExitCode == 3 ? ", tolerance not met" : ""
            )
            : Entry.Absent(
                usage.Errors.Contains("time limit", StringComparison.Ordinal) ? $"over {Limit} s" : "too many states"
            );
    }

    private double Error(string marginals) =>
        Checkout.Reference(model) is { } path ? Command.Distance(marginals, path) : double.NaN;
}
