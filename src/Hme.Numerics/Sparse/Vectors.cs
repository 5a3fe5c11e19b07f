using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Sparse;

/// <summary>The inner loops of the direct solver. Their width is fixed, so that sums round alike on every processor.</summary>
internal static unsafe class Vectors
{
    /// <summary>y += a x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double* y, double a, double* x, int length)
    {
        var factor = Vector256.Create(a);
        int i = 0;
        for (; i + 4 <= length; i += 4)
            (Vector256.Load(y + i) + (factor * Vector256.Load(x + i))).Store(y + i);
        for (; i < length; i++)
            y[i] += a * x[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* x, double* y, int length)
    {
        var even = Vector256<double>.Zero;
        var odd = Vector256<double>.Zero;
        int i = 0;
        for (; i + 8 <= length; i += 8)
        {
            even += Vector256.Load(x + i) * Vector256.Load(y + i);
            odd += Vector256.Load(x + i + 4) * Vector256.Load(y + i + 4);
        }
        even += odd;
        double sum = even[0] + even[1] + (even[2] + even[3]);
        for (; i < length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> y, double a, ReadOnlySpan<double> x)
    {
        fixed (double* to = y[..x.Length])
        fixed (double* from = x)
        {
            int i = 0;
            for (var factor = Vector512.Create(a); i + 8 <= x.Length; i += 8)
                (Vector512.Load(to + i) + (factor * Vector512.Load(from + i))).Store(to + i);
            AddScaled(to + i, a, from + i, x.Length - i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (double* first = x)
        fixed (double* second = y[..x.Length])
            return Dot(first, second, x.Length);
    }

    /// <summary>The product of each pair of entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(Span<double> product, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        int i = 0;
        for (; i + 4 <= x.Length; i += 4)
            (Vector256.Create(x[i..]) * Vector256.Create(y[i..])).CopyTo(product[i..]);
        for (; i < x.Length; i++)
            product[i] = x[i] * y[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> x, double factor)
    {
        for (; x.Length >= 4; x = x[4..])
            (factor * Vector256.Create<double>(x)).CopyTo(x);
        for (int i = 0; i < x.Length; i++)
            x[i] *= factor;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ScaleAndShift(Span<double> x, double factor, double shift)
    {
        for (; x.Length >= 4; x = x[4..])
            ((factor * Vector256.Create<double>(x)) + Vector256.Create(shift)).CopyTo(x);
        for (int i = 0; i < x.Length; i++)
            x[i] = (factor * x[i]) + shift;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RaiseTo(Span<double> x, double least)
    {
        for (; x.Length >= 4; x = x[4..])
            Vector256.MaxNumber(Vector256.Create<double>(x), Vector256.Create(least)).CopyTo(x);
        for (int i = 0; i < x.Length; i++)
            x[i] = double.MaxNumber(x[i], least);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Sum(ReadOnlySpan<double> x)
    {
        var sums = Vector256<double>.Zero;
        for (; x.Length >= 4; x = x[4..])
            sums += Vector256.Create(x);
        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        foreach (double value in x)
            sum += value;
        return sum;
    }

    /// <summary>Whether every entry is finite and not negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AreRates(ReadOnlySpan<double> x)
    {
        var fine = Vector256<double>.AllBitsSet;
        for (var most = Vector256.Create(double.MaxValue); x.Length >= 4; x = x[4..])
        {
            var own = Vector256.Create(x);
            fine &= Vector256.GreaterThanOrEqual(own, Vector256<double>.Zero) & Vector256.LessThanOrEqual(own, most);
        }
        bool all = Vector256.AllWhereAllBitsSet(fine);
        foreach (double value in x)
            all &= value is >= 0 and <= double.MaxValue;
        return all;
    }

    /// <summary>The largest entry, or 0 if none is positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Largest(ReadOnlySpan<double> x)
    {
        var most = Vector256<double>.Zero;
        for (; x.Length >= 4; x = x[4..])
            most = Vector256.ConditionalSelect(
                Vector256.GreaterThan(Vector256.Create(x), most),
                Vector256.Create(x),
                most
            );
        double largest = Math.Max(Math.Max(most[0], most[1]), Math.Max(most[2], most[3]));
        foreach (double value in x)
        {
            if (value > largest)
                largest = value;
        }
        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double SumOfMagnitudes(ReadOnlySpan<double> x)
    {
        var sums = Vector256<double>.Zero;
        for (; x.Length >= 4; x = x[4..])
            sums += Vector256.Abs(Vector256.Create(x));
        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        foreach (double value in x)
            sum += Math.Abs(value);
        return sum;
    }
}
