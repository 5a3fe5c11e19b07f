using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Integration;

/// <summary>Linear combinations of registers. Lengths are multiples of 8.</summary>
internal static unsafe class VectorArithmetic
{
    /// <summary>Eight numbers as one vector. The first call of each generic vector method, such as Load, costs a millisecond of start-up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Vector512<double> Eight(double* first) => ref *(Vector512<double>*)first;

    public static void Clear(double* target, int length) => new Span<double>(target, length).Clear();

    public static void Copy(double* target, double* source, int length) =>
        new Span<double>(source, length).CopyTo(new Span<double>(target, length));

    public static void Mix(double* target, int length, double a, double* x, double b, double* y) =>
        new StageSum(target, a, x, b, y).Apply(0, length);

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
    ) => new StageSum(target, a, x, b, y, c, z, d, w).Apply(0, length);

    /// <summary>The factor min(1, cap / rate) that slows each state to the cap, where rate = slow + share × fast.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SlowDown(double* factors, int length, double cap, double* slow, double share, double* fast)
    {
        for (nint i = 0; i < length; i += 8)
        {
            var (rate, most) = (Eight(slow + i) + (Vector512.Create(share) * Eight(fast + i)), Vector512.Create(cap));
            Eight(factors + i) = Vector512.ConditionalSelect(
                Vector512.LessThan(most, rate),
                most / rate,
                Vector512.Create(1.0)
            );
        }
    }
}
