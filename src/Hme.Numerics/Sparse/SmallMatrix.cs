using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Sparse;

/// <summary>A dense square matrix of a few dozen rows, for the inner loops that handle thousands of them.</summary>
internal sealed unsafe class SmallMatrix(int size)
{
    /// <summary>The columns of a product that are summed in registers.</summary>
    private const int Strip = 16;

    private readonly double[] values = new double[size * size];

    public int Size { get; } = size;

    public ref double this[int row, int column] => ref values[(row * Size) + column];

    public double LargestMagnitude
    {
        get
        {
            double largest = 0;
            foreach (double value in values)
                largest = Math.Max(largest, Math.Abs(value));
            return largest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SmallMatrix operator *(SmallMatrix a, SmallMatrix b)
    {
        int n = a.Size;
        var product = new SmallMatrix(n);
        fixed (double* to = product.values)
        fixed (double* left = a.values)
        fixed (double* right = b.values)
        {
            for (int i = 0; i < n; i++)
            {
                int j = 0;
                for (; j + Strip <= n; j += Strip)
                    MultiplyStrip(left + (i * n), right + j, n, to + (i * n) + j);

                // The last strip overlaps the one before.
                if (j < n && j > 0)
                    MultiplyStrip(left + (i * n), right + n - Strip, n, to + (i * n) + n - Strip);
                for (int k = 0; k < n && j == 0; k++)
                {
                    if (left[(i * n) + k] is not 0 and var factor)
                        Vectors.AddScaled(to + (i * n), factor, right + (k * n), n);
                }
            }
        }
        return product;
    }

    /// <summary>Adds a multiple of another matrix to this one, and returns this one.</summary>
    public SmallMatrix Add(double factor, SmallMatrix other)
    {
        Vectors.AddScaled(values, factor, other.values);
        return this;
    }

    /// <summary>Adds a multiple of the identity to this matrix, and returns it.</summary>
    public SmallMatrix AddIdentity(double factor)
    {
        for (int i = 0; i < Size; i++)
            this[i, i] += factor;
        return this;
    }

    public SmallMatrix Times(double factor) => new SmallMatrix(Size).Add(factor, this);

    public SmallMatrix Transposed()
    {
        var transposed = new SmallMatrix(Size);
        for (int i = 0; i < Size; i++)
        {
            for (int k = 0; k < Size; k++)
                transposed[k, i] = this[i, k];
        }
        return transposed;
    }

    public double[] Times(double[] x)
    {
        var y = new double[Size];
        for (int i = 0; i < Size; i++)
            y[i] = Vectors.Dot(Row(i), x);
        return y;
    }

    /// <summary>The inverse of this matrix times <paramref name="right"/>, by Gauss-Jordan elimination. Both are overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SmallMatrix Solve(SmallMatrix right)
    {
        for (int k = 0; k < Size; k++)
        {
            int best = k;
            for (int i = k + 1; i < Size; i++)
                best = Math.Abs(this[i, k]) > Math.Abs(this[best, k]) ? i : best;
            for (int j = 0; j < Size && best != k; j++)
            {
                (this[k, j], this[best, j]) = (this[best, j], this[k, j]);
                (right[k, j], right[best, j]) = (right[best, j], right[k, j]);
            }
            Vectors.Scale(right.Row(k), 1 / this[k, k]);
            Vectors.Scale(Row(k), 1 / this[k, k]);
            for (int i = 0; i < Size; i++)
            {
                if (i == k || this[i, k] == 0)
                    continue;
                Vectors.AddScaled(right.Row(i), -this[i, k], right.Row(k));
                Vectors.AddScaled(Row(i)[k..], -this[i, k], Row(k)[k..]);
            }
        }
        return right;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplyStrip(double* row, double* columns, int size, double* product)
    {
        var (low, high) = (Vector512<double>.Zero, Vector512<double>.Zero);
        for (int k = 0; k < size; k++, columns += size)
        {
            low += row[k] * Vector512.Load(columns);
            high += row[k] * Vector512.Load(columns + 8);
        }
        low.Store(product);
        high.Store(product + 8);
    }

    private Span<double> Row(int row) => values.AsSpan(row * Size, Size);
}
