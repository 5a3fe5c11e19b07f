using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;
using Hme.Numerics.Integration;

namespace Hme.Benchmarks;

/// <summary>How far the kernel is from what one core can do, in arithmetic and in memory traffic.</summary>
internal static unsafe class Limits
{
    /// <summary>
    /// Passes over one register in an explicit step, a read or a write each: the trial is read and written in ten stages
    /// (20) and the error in six (12); the state is read three times, the spare written once, and the end takes five.
    /// </summary>
    private const int RegisterPasses = 20 + 12 + 3 + 1 + 5;

    /// <summary>Far more than any cache holds.</summary>
    private const int Numbers = 32_000_000;

    public static void Run()
    {
        const int Rounds = 1_000_000;
        double peak = (Vector512.IsHardwareAccelerated ? 12 : 6) * 16.0 * Rounds / Seconds(() => MultiplyAdds(Rounds));
        Console.WriteLine($"peak arithmetic: {peak / 1e9:F1} Gflop/s");
        InCache("virus", ["Tem", "Gen"], 4, peak);
        InCache("toggle", ["MA", "MB"], 6, peak);
        Operon();
    }

    /// <summary>The machine is shared and its bandwidth drifts, so the step and the plain stream are timed in turns.</summary>
    private static void Operon()
    {
        const int Turns = 8;
        using var small = KernelBenchmark.Window("operon", ["M1", "M2", "M3"], 2, 16, out _);
        using var large = KernelBenchmark.Window("operon", ["M1", "M2", "M3"], 2, 112, out var compiled);
        var (x, y) = (Stream(), Stream());
        double PerState(FilledWindow window) => Seconds(window.TryStep) / ExplicitStepper.Stages / window.Labels.Count;
        double time = double.PositiveInfinity,
            bandwidth = 0;
        for (int turn = 0; turn < Turns; turn++)
        {
            time = Math.Min(time, PerState(large));
            bandwidth = Math.Max(
                bandwidth,
                24.0 * Numbers / Seconds(() => VectorArithmetic.Mix(x.Start, Numbers, 0.5, x.Start, 0.5, y.Start))
            );
        }
        double cached = Enumerable.Range(0, 500).Min(_ => PerState(small)),
            bytes = BytesPerState(compiled);
        Console.WriteLine($"memory bandwidth, x = a x + b y: {bandwidth / 1e9:F1} GB/s");
        Console.WriteLine(
            $"operon.ant, {large.Labels.Count} states: {time * 1e9:F1} ns and {bytes:F0} bytes per state per derivative, {bytes / time / 1e9:F1} GB/s, {bytes / time / bandwidth:P0} of the bandwidth"
        );
        Console.WriteLine($"  the same step in cache takes {cached * 1e9:F1} ns");
    }

    /// <summary>The registers, the slow-down factors and the mail. Flux within a layer of tiles stays in the cache, and does not count.</summary>
    private static double BytesPerState(CompiledPlan compiled)
    {
        var tile = new GridIndex(0, 0, 0);
        int moments = compiled.Layout.Moments.Length,
            mailed = compiled
                .Links.OfReactions(tile, 0)
                .Where(link => !compiled.Tiling.InOneLayer(tile, link.Target))
                .Sum(link => link.Route.Length);
        return (8 * ((moments * RegisterPasses / 10.0) + 1)) + (2 * 8.0 * moments * mailed / compiled.StatesPerTile);
    }

    /// <summary>Numbers in pages as large as the tiles'.</summary>
    private static AlignedBuffer Stream()
    {
        var numbers = new AlignedBuffer(Numbers);
        new Span<double>(numbers.Start, Numbers).Fill(1);
        HugePages.Advise(numbers);
        return numbers;
    }

    private static void InCache(string model, string[] slow, int order, double peak)
    {
        const int Calls = 2000;
        KernelBenchmark.Window(model, slow, order, 1, out var compiled).Dispose();
        var (tile, workspace) = (new Tile(compiled, new(0, 0)), compiled.Rent());
        double[] ones = [.. Enumerable.Repeat(1.0, compiled.Partition.FastCount)];
        workspace.Prepare(new(0, Scheme.Euler, 1, 0, 1) { Reference = ones, Scale = ones }, 0);
        new Span<double>(tile.State, tile.Size).Fill(0.5);
        new Span<double>(tile.Fixed, compiled.Tiling.Stride).Fill(1);
        double time = Seconds(() =>
        {
            for (int call = 0; call < Calls; call++)
                workspace.Evaluate(tile, ReactionSubset.All, tile.State, tile.Trial, 1, 0);
        });
        int operations = compiled.Kernel.Derivative(ReactionSubset.All).Operations;
        double rate = (double)operations * compiled.Tiling.Length * Calls / time;
        Console.WriteLine(
            $"{model}.ant at order {order}, one tile: {operations} operations per state, {rate / 1e9:F1} Gflop/s, {rate / peak:P0} of the peak"
        );
    }

    /// <summary>Processor time, the best of five.</summary>
    private static double Seconds(Action work) =>
        Enumerable
            .Range(0, 5)
            .Min(_ =>
            {
                var before = Environment.CpuUsage.TotalTime;
                work();
                return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
            });

    /// <summary>Twelve independent chains of multiply-adds in each round. Where a vector takes two registers, six fill as many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static Vector512<double> MultiplyAdds(int rounds)
    {
        Vector512<double> x = Vector512.Create(1.0 / rounds),
            a = x,
            b = a + x,
            c = b + x,
            d = c + x,
            e = d + x,
            f = e + x,
            g = f + x,
            h = g + x,
            i = h + x,
            j = i + x,
            k = j + x,
            l = k + x;
        for (int round = 0; round < rounds; round++)
        {
            (a, b, c) = (
                Vector512.MultiplyAddEstimate(a, x, x),
                Vector512.MultiplyAddEstimate(b, x, x),
                Vector512.MultiplyAddEstimate(c, x, x)
            );
            (d, e, f) = (
                Vector512.MultiplyAddEstimate(d, x, x),
                Vector512.MultiplyAddEstimate(e, x, x),
                Vector512.MultiplyAddEstimate(f, x, x)
            );
            if (!Vector512.IsHardwareAccelerated)
                continue;
            (g, h, i) = (
                Vector512.MultiplyAddEstimate(g, x, x),
                Vector512.MultiplyAddEstimate(h, x, x),
                Vector512.MultiplyAddEstimate(i, x, x)
            );
            (j, k, l) = (
                Vector512.MultiplyAddEstimate(j, x, x),
                Vector512.MultiplyAddEstimate(k, x, x),
                Vector512.MultiplyAddEstimate(l, x, x)
            );
        }
        return a + b + c + d + e + f + (Vector512.IsHardwareAccelerated ? g + h + i + j + k + l : x);
    }
}
