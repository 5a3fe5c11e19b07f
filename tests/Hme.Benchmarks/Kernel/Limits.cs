using System.Diagnostics;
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

        var (x, y) = (new AlignedBuffer(Numbers), new AlignedBuffer(Numbers));
        VectorArithmetic.Mix(y.Start, Numbers, 1, y.Start, 1, y.Start);
        double bandwidth =
            24.0 * Numbers / Seconds(() => VectorArithmetic.Mix(x.Start, Numbers, 0.5, x.Start, 0.5, y.Start));
        Console.WriteLine($"memory bandwidth, x = a x + b y: {bandwidth / 1e9:F1} GB/s");
        Operon(bandwidth, x);
    }

    /// <summary>A stage visits memory in runs as long as a register or a parcel, so it is also held against the bandwidth of such runs.</summary>
    private static void Operon(double bandwidth, AlignedBuffer memory)
    {
        using var small = KernelBenchmark.Window("operon", ["M1", "M2", "M3"], 2, 16, out _);
        using var large = KernelBenchmark.Window("operon", ["M1", "M2", "M3"], 2, 112, out var compiled);
        double PerState(FilledWindow window, int tries) =>
            Enumerable.Range(0, tries).Min(_ => Seconds(window.TryStep)) / ExplicitStepper.Stages / window.Labels.Count;
        var (links, moments) = (compiled.Links.OfReactions(new(0, 0, 0), 0), compiled.Layout.Moments.Length);
        int parcelNumbers = moments * links.Sum(link => link.Route.Length),
            register = moments * compiled.Tiling.Stride,
            parcel = parcelNumbers / links.Count / 8 * 8;
        double registerBytes = 8 * ((moments * RegisterPasses / 10.0) + 1),
            parcelBytes = 2 * 8.0 * parcelNumbers / compiled.StatesPerTile,
            bytes = registerBytes + parcelBytes;
        double time = PerState(large, 1),
            cached = PerState(small, 500),
            forRegisters = InRuns(memory, register),
            forParcels = InRuns(memory, parcel);
        double waiting = (registerBytes / forRegisters) + (parcelBytes / forParcels);
        Console.WriteLine(
            $"operon.ant, {large.Labels.Count} states: {time * 1e9:F1} ns and {bytes:F0} bytes per state per derivative, {bytes / time / 1e9:F1} GB/s, {bytes / time / bandwidth:P0} of the bandwidth"
        );
        Console.WriteLine(
            $"  scattered runs of a register, {8 * register} bytes: {forRegisters / 1e9:F1} GB/s; of a parcel, {8 * parcel} bytes: {forParcels / 1e9:F1} GB/s"
        );
        Console.WriteLine(
            $"  at those rates the bytes alone take {waiting * 1e9:F1} ns, {waiting / time:P0} of the time; the same step in cache takes {cached * 1e9:F1} ns, {cached / time:P0}"
        );
    }

    /// <summary>Bytes read and written each second, in runs of the given length at scattered places.</summary>
    private static double InRuns(AlignedBuffer memory, int length)
    {
        int[] order = [.. Enumerable.Range(0, Numbers / length)];
        new Random(1).Shuffle(order);
        return 16.0
            * length
            * order.Length
            / Seconds(() =>
            {
                foreach (int run in order)
                {
                    double* start = memory.Start + ((long)run * length);
                    VectorArithmetic.Mix(start, length, 0.5, start, 0.5, start);
                }
            });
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
                workspace.Evaluate(tile, ReactionSubset.All, tile.State, 1, 0);
        });
        int operations = compiled.Kernel.Derivative(ReactionSubset.All).Operations;
        double rate = (double)operations * compiled.Tiling.Stride * Calls / time;
        Console.WriteLine(
            $"{model}.ant at order {order}, one tile: {operations} operations per state, {rate / 1e9:F1} Gflop/s, {rate / peak:P0} of the peak"
        );
    }

    /// <summary>The best of five.</summary>
    private static double Seconds(Action work) =>
        Enumerable
            .Range(0, 5)
            .Min(_ =>
            {
                var clock = Stopwatch.StartNew();
                work();
                return clock.Elapsed.TotalSeconds;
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
