using MathNet.Numerics.Statistics;

namespace Hme.Benchmarks;

/// <summary>Times the published command on one thread.</summary>
internal static class Command
{
    public static string Folder => Checkout.Artifact("out");

    public static Usage Run(params string[] arguments) =>
        Usage.Of(Checkout.Hme, [.. arguments, "--threads", "1", "--out", Folder]);

    /// <summary>The median CPU seconds of some runs that all succeed.</summary>
    public static double Seconds(int runs, params string[] arguments) =>
        Enumerable.Range(0, runs).Select(_ => Run(arguments).Require().CpuSeconds).Median();

    /// <summary>Saves a model or a table among the artifacts, and returns its path.</summary>
    public static string Save(string name, string text)
    {
        File.WriteAllText(Checkout.Artifact(name), text);
        return Checkout.Artifact(name);
    }

    /// <summary>The largest KS distance of the last run's marginals from a reference.</summary>
    public static double ErrorFrom(string reference) => Distance(Path.Combine(Folder, "marginals.csv"), reference);

    public static double Distance(string marginals, string reference)
    {
        var result = Distributions.Read(marginals);
        return Distributions
            .Read(reference)
            .Max(entry =>
                result.TryGetValue(entry.Key, out var answer) ? Distributions.DistanceAtSteps(answer, entry.Value) : 1
            );
    }

    public static string Shared(string path) =>
        Checkout.Shared(path) ?? throw new InvalidOperationException($"This needs ../shared/{path}.");
}
