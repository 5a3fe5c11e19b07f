using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Hme.Numerics.Integration.VectorArithmetic;

namespace Hme.Numerics.Integration;

/// <summary>The linear combination target = a x + b y of registers, or target = (a x + b y) + (c z + d w).</summary>
internal readonly unsafe struct StageSum(
    double* target,
    double a,
    double* x,
    double b,
    double* y,
    double c = 0,
    double* z = null,
    double d = 0,
    double* w = null
)
{
    /// <summary>
    /// Whether a sum of two terms is kept for a later stage. Taken in strips, it is then written past the cache, so that
    /// the target is never loaded. The locked instructions that hand a stage to another thread make such writes visible.
    /// </summary>
    public bool IsForLater { get; init; }

    /// <summary>Applies it to the same <paramref name="length"/> numbers, a multiple of 8, in each of several planes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(nint first, nint length, int planes = 1, nint stride = 0)
    {
        Vector512<double> ofX = Vector512.Create(a),
            ofY = Vector512.Create(b);
        for (; planes > 0; planes--, first += stride)
        {
            double* to = target + first,
                fromX = x + first,
                fromY = y + first;
            if (IsForLater && stride > 0 && Avx.IsSupported)
            {
                for (nint i = 0; i < length; i += 8)
                {
                    var sum = Vector512.MultiplyAddEstimate(ofX, Eight(fromX + i), ofY * Eight(fromY + i));
                    Avx.StoreAlignedNonTemporal(to + i, sum.GetLower());
                    Avx.StoreAlignedNonTemporal(to + i + 4, sum.GetUpper());
                }
                continue;
            }
            if (z == null)
            {
                for (nint i = 0; i < length; i += 8)
                    Eight(to + i) = Vector512.MultiplyAddEstimate(ofX, Eight(fromX + i), ofY * Eight(fromY + i));
                continue;
            }
            double* fromZ = z + first,
                fromW = w + first;
            Vector512<double> ofZ = Vector512.Create(c),
                ofW = Vector512.Create(d);
            for (nint i = 0; i < length; i += 8)
                Eight(to + i) =
                    Vector512.MultiplyAddEstimate(ofX, Eight(fromX + i), ofY * Eight(fromY + i))
                    + Vector512.MultiplyAddEstimate(ofZ, Eight(fromZ + i), ofW * Eight(fromW + i));
        }
    }
}
