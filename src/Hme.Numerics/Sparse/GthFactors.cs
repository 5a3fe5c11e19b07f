using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Sparse;

/// <summary>
/// The LU factors of K − Q, by multifrontal elimination without subtraction (Grassmann, Taksar and Heyman 1985): a pivot
/// is the sum of the rates that remain in its row. Every entry of a solution with b ≥ 0 therefore has a small relative
/// error, however much the rates differ.
/// </summary>
internal sealed unsafe class GthFactors : IChainSolver
{
    /// <summary>Pivots that update the rest of a front in one pass.</summary>
    private const int Panel = 4;

    private const int Lanes = 8;

    private readonly NestedDissection order;

    /// <summary>For each pivot in turn, the chance of going on to each later state of its front. A vector's worth of zeros stands at each end.</summary>
    private readonly double[] onward;

    /// <summary>Likewise the rate from each later state.</summary>
    private readonly double[] inward;

    /// <summary>The inverse of each pivot: the mean time until the chain first reaches a later state or is removed.</summary>
    private readonly double[] holding;

    private readonly double[] permuted;
    private readonly double[] gathered;

    public GthFactors(NestedDissection order, RateMatrix matrix, double[] removal)
    {
        this.order = order;
        onward = NewTriangle();
        inward = NewTriangle();
        holding = new double[matrix.Size];
        permuted = new double[matrix.Size];
        gathered = new double[order.LargestFront + Lanes];
        Factorise(matrix, removal);
    }

    public double SolveWork => WorkToSolve(order);

    public static double WorkToFactorise(NestedDissection order) =>
        (0.12 * order.Multiplications) + (2.5 * order.Entries) + (60.0 * order.Order.Length);

    public static double WorkToSolve(NestedDissection order) => (0.45 * order.Entries) + (20.0 * order.Order.Length);

    public void Occupation(Span<double> x) => Solve(x, transposed: false);

    public void Expectation(Span<double> x) => Solve(x, transposed: true);

    private double[] NewTriangle()
    {
        double[] entries = GC.AllocateUninitializedArray<double>((int)(order.Entries / 2) + (2 * Lanes));
        entries.AsSpan(..Lanes).Clear();
        entries.AsSpan(^Lanes..).Clear();
        return entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factorise(RateMatrix matrix, double[] removal)
    {
        var (jumpStart, jumps) = JumpsByEarlierEnd(matrix);
        int[] position = order.Position;
        var local = new int[matrix.Size + 1];
        var buffer = new double[(order.LargestFront * (order.LargestFront + 1)) + Lanes];
        var updates = new UpdateStack();
        int stored = Lanes;
        foreach (var front in order.Fronts)
        {
            // The last column holds the rates of removal and of leaving the chain.
            int size = front.Size;
            int width = size + 1;
            Array.Clear(buffer, 0, size * width);
            for (int k = 0; k < size; k++)
                local[k < front.Pivots ? front.First + k : front.Border[k - front.Pivots]] = k;
            for (int k = 0; k < front.Pivots; k++)
                buffer[(k * width) + size] = removal[order.Order[front.First + k]];
            for (int k = jumpStart[front.First]; k < jumpStart[front.First + front.Pivots]; k++)
            {
                int e = jumps[k];
                int column = matrix.Target[e] == matrix.Size ? size : local[position[matrix.Target[e]]];
                buffer[(local[position[matrix.Source[e]]] * width) + column] += matrix.Rate[e];
            }
            for (int child = 0; child < front.Children; child++)
                updates.PopInto(buffer, width, local);
            fixed (double* dense = buffer)
            {
                for (int k = 0; k < front.Pivots; k += Panel)
                    EliminatePanel(dense, size, k, Math.Min(front.Pivots, k + Panel), front.First);
            }
            for (int k = 0; k < front.Pivots; k++)
            {
                int later = size - k - 1;
                Array.Copy(buffer, (k * width) + k + 1, onward, stored, later);
                for (int i = 0; i < later; i++)
                    inward[stored + i] = buffer[((k + 1 + i) * width) + k];
                stored += later;
            }
            updates.Push(front, buffer);
        }
    }

    /// <summary>A jump is added to the front that eliminates the earlier of its two ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Start, int[] Jumps) JumpsByEarlierEnd(RateMatrix matrix)
    {
        var earlier = new int[matrix.Jumps];
        for (int e = 0; e < earlier.Length; e++)
        {
            int to = matrix.Target[e] == matrix.Size ? matrix.Size : order.Position[matrix.Target[e]];
            earlier[e] = Math.Min(order.Position[matrix.Source[e]], to);
        }
        return CountingSort.ByKey(earlier, matrix.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminatePanel(double* dense, int size, int from, int to, int first)
    {
        int width = size + 1;
        for (int k = from; k < to; k++)
        {
            double* row = dense + (k * width);
            double total = 0;
            for (int j = k + 1; j < width; j++)
                total += row[j];
            double inverse = 1 / total;
            if (!double.IsFinite(inverse))
                throw new OverBudgetException(BudgetKind.Precision);
            holding[first + k] = inverse;
            for (int j = k + 1; j < width; j++)
                row[j] *= inverse;
            for (int i = k + 1; i < (to - from < Panel ? size : to); i++)
            {
                double rate = dense[(i * width) + k];
                if (rate != 0)
                    Vectors.AddScaled(dense + (i * width) + k + 1, rate, row + k + 1, width - k - 1);
            }
        }
        if (to - from < Panel)
            return;
        double* p0 = dense + (from * width);
        double* p1 = p0 + width;
        double* p2 = p1 + width;
        double* p3 = p2 + width;
        for (double* row = p3 + width; row < dense + (size * width); row += width)
        {
            double a = row[from];
            double b = row[from + 1] += a * p0[from + 1];
            double c = row[from + 2] += (a * p0[from + 2]) + (b * p1[from + 2]);
            double d = row[from + 3] += (a * p0[from + 3]) + (b * p1[from + 3]) + (c * p2[from + 3]);
            if (a == 0 && b == 0 && c == 0 && d == 0)
                continue;
            for (int j = to; j < width; j += Lanes)
            {
                var sum = (a * Vector512.Load(p0 + j)) + (b * Vector512.Load(p1 + j));
                sum += (c * Vector512.Load(p2 + j)) + (d * Vector512.Load(p3 + j));
                (
                    Vector512.Load(row + j) + (j + Lanes > width ? Vector512.AndNot(sum, LanesFrom(width - j)) : sum)
                ).Store(row + j);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(Span<double> x, bool transposed)
    {
        for (int i = 0; i < permuted.Length; i++)
            permuted[i] = x[order.Order[i]];
        fixed (double* forward = transposed ? inward : onward)
        fixed (double* backward = transposed ? onward : inward)
        fixed (double* y = gathered)
        {
            int stored = Lanes;
            foreach (var front in order.Fronts)
            {
                int size = Gather(front, y);
                for (int k = 0; k < front.Pivots; k++)
                {
                    double value = permuted[front.First + k] = y[k] * (transposed ? holding[front.First + k] : 1);
                    if (value != 0)
                        AddScaled(y, value, forward + stored - (k + 1), k + 1, size);
                    stored += size - (k + 1);
                }
                for (int k = 0; k < front.Border.Length; k++)
                    permuted[front.Border[k]] = y[front.Pivots + k];
            }
            for (int f = order.Fronts.Count - 1; f >= 0; f--)
            {
                var front = order.Fronts[f];
                int size = Gather(front, y);
                for (int k = front.Pivots - 1; k >= 0; k--)
                {
                    stored -= size - (k + 1);
                    double value = y[k] + Dot(y, backward + stored - (k + 1), k + 1, size);
                    y[k] = permuted[front.First + k] = value * (transposed ? 1 : holding[front.First + k]);
                }
            }
        }
        for (int i = 0; i < permuted.Length; i++)
            x[order.Order[i]] = permuted[i];
    }

    /// <summary>Adds to y from one index up to another, and spoils up to a vector beyond. Vectors keep their places in y, so that loads follow stores without a stall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(double* y, double factor, double* x, int from, int to)
    {
        int i = from & -Lanes;
        (Vector512.Load(y + i) + ((factor * Vector512.Load(x + i)) & LanesFrom(from - i))).Store(y + i);
        for (i += Lanes; i < to; i += Lanes)
            (Vector512.Load(y + i) + (factor * Vector512.Load(x + i))).Store(y + i);
    }

    /// <summary>The product from one index up to another, beyond which y must hold a vector of zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(double* y, double* x, int from, int to)
    {
        // The first vector holds the entry that was stored last, so it comes last.
        int first = from & -Lanes;
        var sum = Vector512<double>.Zero;
        for (int i = (to - 1) & -Lanes; i > first; i -= Lanes)
            sum += Vector512.Load(y + i) * Vector512.Load(x + i);
        sum += (Vector512.Load(y + first) * Vector512.Load(x + first)) & LanesFrom(from - first);
        var half = sum.GetLower() + sum.GetUpper();
        var quarter = half.GetLower() + half.GetUpper();
        return quarter[0] + quarter[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> LanesFrom(int lane) =>
        Vector512.GreaterThanOrEqual(Vector512<long>.Indices, Vector512.Create((long)lane)).AsDouble();

    /// <summary>Puts a front's values in y, with a vector of zeros after them, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Gather(Front front, double* y)
    {
        for (int k = 0; k < front.Pivots; k++)
            y[k] = permuted[front.First + k];
        for (int k = 0; k < front.Border.Length; k++)
            y[front.Pivots + k] = permuted[front.Border[k]];
        Vector512<double>.Zero.Store(y + front.Size);
        return front.Size;
    }

    /// <summary>The rates among each finished front's border states, which wait for its parent.</summary>
    private sealed class UpdateStack
    {
        private readonly Stack<Front> fronts = new();
        private double[] values = new double[256];
        private int top;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Push(Front front, double[] dense)
        {
            int rows = front.Border.Length;
            if (top + (rows * (rows + 1)) > values.Length)
                Array.Resize(ref values, 2 * (top + (rows * (rows + 1))));
            for (int i = front.Pivots; i < front.Size; i++, top += rows + 1)
                Array.Copy(dense, (i * (front.Size + 1)) + front.Pivots, values, top, rows + 1);
            fronts.Push(front);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void PopInto(double[] dense, int width, int[] local)
        {
            int[] border = fronts.Pop().Border;
            top -= border.Length * (border.Length + 1);
            int next = top;
            foreach (int from in border)
            {
                int row = local[from] * width;
                foreach (int to in border)
                    dense[row + local[to]] += values[next++];
                dense[row + width - 1] += values[next++];
            }
        }
    }
}
