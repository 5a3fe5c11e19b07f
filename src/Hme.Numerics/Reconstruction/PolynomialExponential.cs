using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Reconstruction;

/// <summary>The hot loops of a fit: exp of a polynomial along a row of equally spaced points.</summary>
internal static unsafe class PolynomialExponential
{
    /// <summary>Writes exp(q(t)) at t = start + i × step to <paramref name="values"/>, and zeros up to the next multiple of 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Row(double* q, int degree, double start, double step, int count, double* values)
    {
        var index = Vector512<double>.Indices;
        for (int i = 0; i < count; i += 8, index += Vector512.Create(8.0))
        {
            var t = Vector512.MultiplyAddEstimate(index, Vector512.Create(step), Vector512.Create(start));
            var exponent = Vector512.Create(q[degree]);
            for (int k = degree - 1; k >= 0; k--)
                exponent = Vector512.MultiplyAddEstimate(exponent, t, Vector512.Create(q[k]));
            (Exp(exponent) & Vector512.LessThan(index, Vector512.Create((double)count))).Store(values + i);
        }
    }

    /// <summary>Writes Σ value × t^k for k up to <paramref name="highest"/>. It overwrites the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void PowerSums(double* values, double start, double step, int count, int highest, double* sums)
    {
        for (int k = 0; k <= highest; k += 3)
        {
            var (index, first, second, third) = (
                Vector512<double>.Indices,
                Vector512<double>.Zero,
                Vector512<double>.Zero,
                Vector512<double>.Zero
            );
            for (int i = 0; i < count; i += 8, index += Vector512.Create(8.0))
            {
                var t = Vector512.MultiplyAddEstimate(index, Vector512.Create(step), Vector512.Create(start));
                var term = Vector512.Load(values + i);
                first += term;
                second += term *= t;
                third += term *= t;
                (term * t).Store(values + i);
            }
            sums[k] = Vector512.Sum(first);
            sums[k + 1] = Vector512.Sum(second);
            sums[k + 2] = Vector512.Sum(third);
        }
    }

    /// <summary>exp(x) = 2^n exp(r) with |r| ≤ ln 2 / 2, to 1e-14. Clamping x keeps later products clear of overflow and of subnormal numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Exp(Vector512<double> x)
    {
        const double RoundingShift = 6755399441055744;
        x = Vector512.MinNative(Vector512.MaxNative(x, Vector512.Create(-300.0)), Vector512.Create(300.0));
        var shifted = Vector512.MultiplyAddEstimate(
            x,
            Vector512.Create(1.4426950408889634),
            Vector512.Create(RoundingShift)
        );
        var r = Vector512.MultiplyAddEstimate(
            shifted - Vector512.Create(RoundingShift),
            Vector512.Create(-0.6931471805599453),
            x
        );
        var square = r * r;
        var even = Step(
            Step(
                Step(
                    Step(Step(Vector512.Create(1.0 / 3628800), square, 1.0 / 40320), square, 1.0 / 720),
                    square,
                    1.0 / 24
                ),
                square,
                0.5
            ),
            square,
            1
        );
        var odd = Step(
            Step(
                Step(
                    Step(Step(Vector512.Create(1.0 / 39916800), square, 1.0 / 362880), square, 1.0 / 5040),
                    square,
                    1.0 / 120
                ),
                square,
                1.0 / 6
            ),
            square,
            1
        );
        return (Vector512.MultiplyAddEstimate(odd, r, even).AsInt64() + (shifted.AsInt64() << 52)).AsDouble();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Step(Vector512<double> sum, Vector512<double> x, double coefficient) =>
        Vector512.MultiplyAddEstimate(sum, x, Vector512.Create(coefficient));
}
