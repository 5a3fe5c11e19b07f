using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Benchmarks;

/// <summary>
/// One operation is one slow state's derivative. The generated kernel is timed through a whole explicit step, with its
/// stage sums, halos and survey; the scalar check computes bare derivatives.
/// </summary>
public class KernelBenchmark
{
    private const int States = 4096;

    private FilledWindow window = null!;
    private ScalarKernel scalar = null!;
    private double[] derivative = [];

    public static IConfig Config =>
        DefaultConfig
            .Instance.AddJob(
                BenchmarkDotNet.Jobs.JobExtensions.WithToolchain(
                    BenchmarkDotNet.Jobs.Job.ShortRun,
                    InProcessEmitToolchain.Instance
                )
            )
            .WithArtifactsPath(Checkout.Artifact("kernel"));

    [Params("operon, order 2", "operon, order 4", "virus, order 4", "virus, all slow")]
    public string Case { get; set; } = "";

    /// <summary>Every state holds the moments of two points, about a reference of 100.</summary>
    internal static FilledWindow Window(string model, string[] slow, int order, int side, out CompiledPlan compiled)
    {
        var made = compiled = new(new Plan(ReactionNetwork.Load(Checkout.Example(model)), [1], slow) { Order = order });
        double[] Moments(int[] label) => [.. made.Layout.Moments.Select(m => 1e-6 * (1 + Math.Pow(-2, m.Degree)))];
        return new(
            compiled,
            [.. slow.Select(_ => side)],
            [.. Enumerable.Repeat(100.0, compiled.Partition.FastCount)],
            Moments
        );
    }

    [GlobalSetup]
    public void Setup()
    {
        string[] slow =
            Case.StartsWith("operon", StringComparison.Ordinal) ? ["M1", "M2", "M3"]
            : Case.EndsWith("slow", StringComparison.Ordinal) ? ["Tem", "Gen", "Struct"]
            : ["Tem", "Gen"];
        window = Window(
            Case.Split(',')[0],
            slow,
            Case.EndsWith('2') ? 2 : 4,
            slow.Length == 3 ? 16 : 64,
            out var compiled
        );
        if (window.Labels.Count != States)
            throw new InvalidOperationException($"The tiles cover {window.Labels.Count} states, not {States}.");
        (scalar, derivative) = (
            new(compiled, window.Labels, [.. Enumerable.Repeat(100.0, compiled.Partition.FastCount)]),
            new double[window.Moments.Length]
        );
    }

    [Benchmark(OperationsPerInvoke = States)]
    public void Scalar() => scalar.Derivative(window.Moments, derivative);

    [Benchmark(Baseline = true, OperationsPerInvoke = States * ExplicitStepper.Stages)]
    public void Generated() => window.TryStep();
}
