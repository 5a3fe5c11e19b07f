using System.Runtime.Intrinsics;
using MathNet.Numerics.Distributions;

namespace Hme.Benchmarks;

/// <summary>
/// Exact paths of virus.ant without Struct's own jumps. Its molecules are born and lost independently, so given the path of
/// Tem and Gen their number is Poisson, and assembly fires in proportion to its mean. Each vector lane holds one path.
/// </summary>
internal sealed class VirusPaths(int seed)
{
    private const double Integration = 0.025;
    private const double TemplateDecay = 0.25;
    private const double Replication = 1;
    private const double Assembly = 7.5e-6;
    private const double Synthesis = 1000;
    private const double StructDecay = 1.99;

    /// <summary>Independent vectors keep the processor busy while one waits for its logarithm.</summary>
    private const int Vectors = 4;

    private readonly Random random = new(seed);
    private Vector512<ulong> counter = Vector512.Create(((ulong)seed << 48) * 0x9E3779B97F4A7C15);

    public string[] Species { get; } = ["Tem", "Gen", "Struct"];

    public double[] Times { get; } = [50, 200];

    /// <summary>Tells each count of some new paths by its time's and its species' places, and returns how many paths.</summary>
    public int Sample(Action<int, int, long> record)
    {
        var paths = new Lanes[Vectors];
        Array.Fill(paths, new() { Tem = Vector512<double>.One });
        for (int output = 0; output < Times.Length; output++)
        {
            var end = Vector512.Create(Times[output]);
            for (bool isRunning = true; isRunning; )
            {
                isRunning = false;
                foreach (ref var lanes in paths.AsSpan())
                {
                    if (!Vector512.LessThanAny(lanes.Time, end))
                        continue;
                    Step(ref lanes, end);
                    isRunning = true;
                }
            }
            foreach (var lanes in paths)
            {
                for (int lane = 0; lane < Vector512<double>.Count; lane++)
                {
                    record(output, 0, (long)lanes.Tem[lane]);
                    record(output, 1, (long)lanes.Gen[lane]);
                    record(output, 2, lanes.Mean[lane] > 0 ? Poisson.Sample(random, lanes.Mean[lane]) : 0);
                }
            }
        }
        return Vectors * Vector512<double>.Count;
    }

    /// <summary>One trial of thinning, against the largest mean that Struct can reach before the next jump.</summary>
    private void Step(ref Lanes lanes, Vector512<double> end)
    {
        var loss = Vector512.Create(StructDecay) + (Assembly * lanes.Gen);
        var level = Synthesis * lanes.Tem / loss;
        var integrates = Integration * lanes.Gen;
        var decays = integrates + (TemplateDecay * lanes.Tem);
        var replicates = decays + (Replication * lanes.Tem);
        var bound = replicates + (Assembly * lanes.Gen * Vector512.Max(lanes.Mean, level));
        var next = lanes.Time - (Vector512.Log(Uniform()) / bound);
        var fires = Vector512.LessThan(next, end);
        next = Vector512.ConditionalSelect(fires, next, end);
        lanes.Mean = level + ((lanes.Mean - level) * Vector512.Exp(loss * (lanes.Time - next)));
        lanes.Time = next;

        var pick = Uniform() * bound;
        var one = fires & Vector512<double>.One;
        var first = Vector512.LessThan(pick, integrates) & one;
        var second = Vector512.LessThan(pick, decays) & one;
        var third = Vector512.LessThan(pick, replicates) & one;
        var fourth = Vector512.LessThan(pick, replicates + (Assembly * lanes.Gen * lanes.Mean)) & one;
        lanes.Tem += first - (second - first);
        lanes.Gen += third - second - first - (fourth - third);
    }

    /// <summary>SplitMix64 on consecutive counters, strictly between 0 and 1.</summary>
    private Vector512<double> Uniform()
    {
        const ulong Golden = 0x9E3779B97F4A7C15;
        counter += Vector512.Create(unchecked(8 * Golden));
        var z = counter + (Golden * Vector512<ulong>.Indices);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return (Vector512.ConvertToDouble((z ^ (z >> 31)) >> 12) + Vector512.Create(0.5)) * (1.0 / (1L << 52));
    }

    private struct Lanes
    {
        public Vector512<double> Time;
        public Vector512<double> Tem;
        public Vector512<double> Gen;
        public Vector512<double> Mean;
    }
}
