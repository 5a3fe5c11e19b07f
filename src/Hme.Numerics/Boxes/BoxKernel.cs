using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Boxes;

/// <summary>Up to four neighbouring vectors of one line.</summary>
/// <param name="Place">Where they begin in a plane.</param>
/// <param name="Along">Where they begin in their line.</param>
/// <param name="Factors">Where the line's numbers begin, one for each inflow.</param>
internal readonly record struct Chunk(int Place, int Along, int Factors);

/// <summary>What one move brings into each state: the line's number, times a table, times the source state.</summary>
/// <param name="Table">The place of the table.</param>
/// <param name="Shift">The distance from the source to its target in a plane.</param>
/// <param name="Kind">How the table is read.</param>
internal readonly record struct Inflow(int Table, int Shift, TableKind Kind);

internal enum TableKind
{
    /// <summary>It is 1 everywhere.</summary>
    None,

    /// <summary>One line long, for all lines.</summary>
    Line,

    Plane,
}

/// <summary>One step of a three-term recurrence, by the places of its planes.</summary>
/// <param name="Term">The last term.</param>
/// <param name="Other">The one before it, which the new term replaces.</param>
/// <param name="Keep">The share of that one in the new term.</param>
/// <param name="Sum">Where the last and the new term are added up; negative if they are not.</param>
/// <param name="TermWeight">The last term's weight in the sum.</param>
/// <param name="NewWeight">The new term's.</param>
internal readonly record struct Recurrence(
    int Term,
    int Other,
    double Keep,
    int Sum,
    double TermWeight,
    double NewWeight
);

/// <summary>The inner loop of the box solver: a product with the generator, fused with the series' arithmetic.</summary>
/// <param name="planes">What the places count in.</param>
/// <param name="chunks">Those of one vector, of two, of three and of four.</param>
/// <param name="inflows">One for each move.</param>
/// <param name="factors">The place of the lines' numbers.</param>
/// <param name="diagonal">The place of the plane that multiplies each state's own number.</param>
internal sealed unsafe class BoxKernel(Planes planes, List<Chunk>[] chunks, Inflow[] inflows, int factors, int diagonal)
{
    public const int MostVectors = 4;

    private const int Second = Box.Lanes;
    private const int Third = 2 * Box.Lanes;
    private const int Fourth = 3 * Box.Lanes;

    /// <summary>Lets the compiler write the loop for one length of chunk, with its vectors in registers.</summary>
    private interface ILength
    {
        static abstract int Vectors { get; }
    }

    /// <summary>Returns the new term's summed magnitude, if it is added to a sum.</summary>
    public double Run(in Recurrence step)
    {
        fixed (double* origin = &planes.Origin)
        {
            double size = Run<Four>(origin, step) + Run<Three>(origin, step);
            return size + Run<Two>(origin, step) + Run<One>(origin, step);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Fused(Vector512<double> scale, double* x, Vector512<double> sum) =>
        Vector512.MultiplyAddEstimate(scale, Vector512.Load(x), sum);

    /// <summary>Adds a vector of the last term and of the new one to the sum, and returns the new one's magnitudes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> AddUp(in Recurrence step, Vector512<double> next, double* x, double* sum)
    {
        var total = Fused(Vector512.Create(step.TermWeight), x, Vector512.Load(sum));
        Vector512.MultiplyAddEstimate(Vector512.Create(step.NewWeight), next, total).Store(sum);
        return Vector512.Abs(next);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Run<T>(double* origin, in Recurrence step)
        where T : struct, ILength
    {
        var size = Vector512<double>.Zero;
        foreach (ref readonly var chunk in CollectionsMarshal.AsSpan(chunks[T.Vectors - 1]))
        {
            double* here = origin + chunk.Place;
            double* x = here + step.Term;
            double* y = here + step.Other;
            double* own = here + diagonal;
            var keep = Vector512.Create(step.Keep);
            var a = Fused(keep, y, Vector512.Load(own) * Vector512.Load(x));
            var b =
                T.Vectors > 1 ? Fused(keep, y + Second, Vector512.Load(own + Second) * Vector512.Load(x + Second)) : a;
            var c = T.Vectors > 2 ? Fused(keep, y + Third, Vector512.Load(own + Third) * Vector512.Load(x + Third)) : a;
            var d =
                T.Vectors > 3 ? Fused(keep, y + Fourth, Vector512.Load(own + Fourth) * Vector512.Load(x + Fourth)) : a;
            double* factor = origin + factors + chunk.Factors;
            foreach (ref readonly var inflow in inflows.AsSpan())
            {
                var scale = Vector512.Create(*factor++);
                double* source = x - inflow.Shift;
                if (inflow.Kind == TableKind.None)
                {
                    a = Fused(scale, source, a);
                    b = T.Vectors > 1 ? Fused(scale, source + Second, b) : a;
                    c = T.Vectors > 2 ? Fused(scale, source + Third, c) : a;
                    d = T.Vectors > 3 ? Fused(scale, source + Fourth, d) : a;
                    continue;
                }
                double* table = (inflow.Kind == TableKind.Line ? origin + chunk.Along : here) + inflow.Table;
                a = Fused(scale * Vector512.Load(table), source, a);
                b = T.Vectors > 1 ? Fused(scale * Vector512.Load(table + Second), source + Second, b) : a;
                c = T.Vectors > 2 ? Fused(scale * Vector512.Load(table + Third), source + Third, c) : a;
                d = T.Vectors > 3 ? Fused(scale * Vector512.Load(table + Fourth), source + Fourth, d) : a;
            }
            a.Store(y);
            if (T.Vectors > 1)
                b.Store(y + Second);
            if (T.Vectors > 2)
                c.Store(y + Third);
            if (T.Vectors > 3)
                d.Store(y + Fourth);
            if (step.Sum < 0)
                continue;
            double* sum = here + step.Sum;
            size += AddUp(step, a, x, sum);
            if (T.Vectors > 1)
                size += AddUp(step, b, x + Second, sum + Second);
            if (T.Vectors > 2)
                size += AddUp(step, c, x + Third, sum + Third);
            if (T.Vectors > 3)
                size += AddUp(step, d, x + Fourth, sum + Fourth);
        }
        return Vector512.Sum(size);
    }

    private readonly struct One : ILength
    {
        public static int Vectors => 1;
    }

    private readonly struct Two : ILength
    {
        public static int Vectors => 2;
    }

    private readonly struct Three : ILength
    {
        public static int Vectors => 3;
    }

    private readonly struct Four : ILength
    {
        public static int Vectors => 4;
    }
}
