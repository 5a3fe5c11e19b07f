using System.Runtime.CompilerServices;

namespace Hme.Numerics.Sparse;

/// <summary>A dense square matrix of a few dozen rows, for the inner loops that handle thousands of them.</summary>
internal sealed unsafe class SmallMatrix(int size)
{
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
        fixed (double* from = b.values)
        {
            for (int i = 0; i < n; i++)
            {
                for (int k = 0; k < n; k++)
                {
                    if (a.values[(i * n) + k] is not 0 and var factor)
                        Vectors.AddScaled(to + (i * n), factor, from + (k * n), n);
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

    private Span<double> Row(int row) => values.AsSpan(row * Size, Size);
}
