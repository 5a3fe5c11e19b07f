using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Hme.Numerics.Integration;

/// <summary>Linear combinations of registers. Lengths are multiples of 8.</summary>
internal static unsafe class VectorArithmetic
{
    /// <summary>
    /// Four numbers as one vector. Every solve comes this way, and the first call of each generic vector method, such as
    /// Load, costs a millisecond of start-up. Emulated 512-bit vectors call many of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Vector256<double> Four(double* first) => ref *(Vector256<double>*)first;

    public static void Clear(double* target, int length) => new Span<double>(target, length).Clear();

    public static void Copy(double* target, double* source, int length) =>
        new Span<double>(source, length).CopyTo(new Span<double>(target, length));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(double* target, int length, double a, double* x, double b, double* y)
    {
        for (nint i = 0; i < length; i += 8)
        {
            Four(target + i) = Mix(a, x + i, b, y + i);
            Four(target + i + 4) = Mix(a, x + i + 4, b, y + i + 4);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(
        double* target,
        int length,
        double a,
        double* x,
        double b,
        double* y,
        double c,
        double* z,
        double d,
        double* w
    )
    {
        for (nint i = 0; i < length; i += 4)
            Four(target + i) = Mix(a, x + i, b, y + i) + Mix(c, z + i, d, w + i);
    }

    /// <summary>Starts to load numbers whose first use is scattered, and so would otherwise wait for each cache line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Prefetch(double* start, int length)
    {
        for (nint i = 0; Sse.IsSupported && i < length; i += 8)
            Sse.Prefetch1(start + i);
    }

    /// <summary>The factor min(1, cap / rate) that slows each state to the cap, where rate = slow + share × fast.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SlowDown(double* factors, int length, double cap, double* slow, double share, double* fast)
    {
        for (nint i = 0; i < length; i += 4)
        {
            var (rate, most) = (Four(slow + i) + (Vector256.Create(share) * Four(fast + i)), Vector256.Create(cap));
            Four(factors + i) = Vector256.ConditionalSelect(
                Vector256.LessThan(most, rate),
                most / rate,
                Vector256.Create(1.0)
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Mix(double a, double* x, double b, double* y) =>
        Vector256.MultiplyAddEstimate(Vector256.Create(a), Four(x), Vector256.Create(b) * Four(y));
}
