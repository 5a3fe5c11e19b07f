using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hme.Numerics.Compilation;

namespace Hme.Numerics.Simulation;

/// <summary>One xoshiro256+ generator (Blackman and Vigna) in each lane. A path's numbers depend on the seed and its own number alone.</summary>
internal sealed unsafe class RandomLanes(int lanes)
{
    private readonly AlignedBuffer memory = new(4 * lanes);

    /// <summary>SplitMix64, which seeds the lanes and draws the start states.</summary>
    public static ulong Next(ref ulong state)
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>Seeds a lane, and returns a state for that path's scalar draws.</summary>
    public ulong Seed(int lane, long seed, long path)
    {
        ulong state = (ulong)seed;
        state = Next(ref state) + (ulong)path;
        state = Next(ref state);
        for (int word = 0; word < 4; word++)
            ((ulong*)memory.Start)[(word * lanes) + lane] = Next(ref state);
        return state;
    }

    /// <summary>Fills one plane with uniform numbers in (0, 1) and another with exponential ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(double* uniform, double* exponential)
    {
        ulong* words = (ulong*)memory.Start;
        for (nint i = 0, n = lanes; i < n; i += 8)
        {
            var (a, b, c, d) = (
                Vector512.Load(words + i),
                Vector512.Load(words + n + i),
                Vector512.Load(words + (2 * n) + i),
                Vector512.Load(words + (3 * n) + i)
            );
            Uniform(ref a, ref b, ref c, ref d).Store(uniform + i);
            NegativeLog(Uniform(ref a, ref b, ref c, ref d)).Store(exponential + i);
            a.Store(words + i);
            b.Store(words + n + i);
            c.Store(words + (2 * n) + i);
            d.Store(words + (3 * n) + i);
        }
    }

    /// <summary>Fills two planes with standard normal numbers, by Box and Muller.</summary>
    public void DrawNormals(double* first, double* second)
    {
        Draw(first, second);
        for (int i = 0; i < lanes; i += 8)
        {
            var radius = Vector512.Sqrt(2 * Vector512.Load(second + i));
            var (sine, cosine) = Vector512.SinCos(Math.Tau * Vector512.Load(first + i));
            (radius * sine).Store(first + i);
            (radius * cosine).Store(second + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Uniform(
        ref Vector512<ulong> a,
        ref Vector512<ulong> b,
        ref Vector512<ulong> c,
        ref Vector512<ulong> d
    )
    {
        var (bits, shifted) = (a + d, b << 17);
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = (d << 45) | (d >>> 19);
        return ((bits >>> 12) | Vector512<double>.One.AsUInt64()).AsDouble() - Vector512.Create(1 - (1.0 / (1L << 53)));
    }

    /// <summary>−ln(2^e m) with m in [√½, √2), by the series of 2 atanh((m − 1) / (m + 1)), to 1e-14.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> NegativeLog(Vector512<double> x)
    {
        var exponent = (x.AsInt64() - Vector512.Create(0.70710678118654752).AsInt64()) >> 52;
        var m = (x.AsInt64() - (exponent << 52)).AsDouble();
        var s = (m - Vector512<double>.One) / (m + Vector512<double>.One);
        var square = s * s;
        var sum = Vector512.MultiplyAddEstimate(square, Vector512.Create(-2.0 / 15), Vector512.Create(-2.0 / 13));
        sum = Vector512.MultiplyAddEstimate(square, sum, Vector512.Create(-2.0 / 11));
        sum = Vector512.MultiplyAddEstimate(square, sum, Vector512.Create(-2.0 / 9));
        sum = Vector512.MultiplyAddEstimate(square, sum, Vector512.Create(-2.0 / 7));
        sum = Vector512.MultiplyAddEstimate(square, sum, Vector512.Create(-2.0 / 5));
        sum = Vector512.MultiplyAddEstimate(square, sum, Vector512.Create(-2.0 / 3));
        sum = Vector512.MultiplyAddEstimate(square, sum, Vector512.Create(-2.0));
        var shift = Vector512.Create(6755399441055744.0);
        return Vector512.MultiplyAddEstimate(
            (exponent + shift.AsInt64()).AsDouble() - shift,
            Vector512.Create(-0.6931471805599453),
            s * sum
        );
    }
}
