using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// Solves u = known + gain × fast(u) in every state of a tile at once, by Newton's method with a Jacobian from
/// differences. The lanes cannot pivot apart, so there is no pivoting: the matrix is nearly triangular by degree.
/// </summary>
internal sealed unsafe class ImplicitSolver
{
    /// <summary>The factorisation costs the cube of the moments for each state.</summary>
    public const int MaxMoments = 130;

    private const int MaxIterations = 8;
    private const double Increment = 1e-7;

    private readonly TileWorkspace workspace;
    private readonly AlignedBuffer memory;
    private readonly int count;
    private readonly int stride;
    private readonly int states;
    private readonly double tolerance;
    private readonly double* matrix;
    private readonly double* value;
    private readonly double* probe;
    private readonly double* probed;

    public ImplicitSolver(CompiledPlan compiled, TileWorkspace workspace)
    {
        (this.workspace, count, stride) = (workspace, compiled.Layout.Moments.Length, compiled.Tiling.Stride);
        states = compiled.Tiling.Length;
        tolerance = 1e-4 * compiled.Plan.Accuracy;
        memory = new((count + 3) * count * stride);
        value = memory.Start;
        probe = value + (count * stride);
        probed = probe + (count * stride);
        matrix = probed + (count * stride);
    }

    /// <summary>A state whose iteration fails keeps its known part, which <see cref="Filter"/> then counts as error.</summary>
    public void Solve(Tile tile, double* known, double* u, double gain, double fraction)
    {
        int length = count * stride;
        VectorArithmetic.Copy(u, known, tile.Size);
        double last = double.PositiveInfinity;
        bool stale = true;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            Evaluate(tile, u, value, gain, fraction);
            if (stale)
                Factor(tile, u, gain, fraction);
            VectorArithmetic.Mix(value, length, 1, known, 1, value, -1, u, 0, known);
            Substitute(value);
            double change = Update(u, value, known);
            if (change < tolerance || (!stale && change * change < tolerance * last))
                break;
            (stale, last) = (change > 0.1 * last, change);
        }
    }

    /// <summary>
    /// Adds what the iteration left unsolved to <paramref name="error"/>, and multiplies it twice by the inverse of the iteration
    /// matrix at <paramref name="u"/>. Once would leave stiff components an error of first order, which does not add up.
    /// </summary>
    public void Filter(Tile tile, double* known, double* u, double* error, double gain)
    {
        Evaluate(tile, u, value, gain, 1);
        VectorArithmetic.Mix(error, count * stride, 1, error, 1, known, 1, value, -1, u);
        Factor(tile, u, gain, 1);
        Substitute(error);
        Substitute(error);
    }

    private void Evaluate(Tile tile, double* u, double* result, double gain, double fraction)
    {
        VectorArithmetic.Clear(result, count * stride);
        workspace.Evaluate(tile, ReactionSubset.Fast, u, result, gain, fraction);
    }

    private double* Entry(int row, int column) => matrix + (((row * count) + column) * stride);

    /// <summary>Fast reactions leave the probability alone, so its row and column are left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(Tile tile, double* u, double gain, double fraction)
    {
        VectorArithmetic.Copy(probe, u, count * stride);
        for (int column = 1; column < count; column++)
        {
            double* own = u + (column * stride),
                moved = probe + (column * stride);
            for (int i = 0; i < states; i += 8)
            {
                var size =
                    Vector512.Abs(Vector512.Load(own + i))
                    + (Vector512.Abs(Vector512.Load(u + i)) / workspace.Weights[column]);
                (Vector512.Load(own + i) + (Increment * size) + Vector512.Create(1e-200)).Store(moved + i);
            }
            Evaluate(tile, probe, probed, gain, fraction);
            for (int i = 0; i < states; i += 8)
            {
                var inverse = Vector512<double>.One / (Vector512.Load(moved + i) - Vector512.Load(own + i));
                for (int row = 1; row < count; row++)
                    (
                        Vector512.Create(row == column ? 1.0 : 0)
                        - (
                            (Vector512.Load(probed + (row * stride) + i) - Vector512.Load(value + (row * stride) + i))
                            * inverse
                        )
                    ).Store(Entry(row, column) + i);
            }
            VectorArithmetic.Copy(moved, own, stride);
        }
        for (int i = 0; i < states; i += 8)
        {
            for (int k = 1; k < count; k++)
            {
                var inverse = Vector512<double>.One / Vector512.Load(Entry(k, k) + i);
                inverse.Store(Entry(k, k) + i);
                for (int row = k + 1; row < count; row++)
                {
                    var factor = Vector512.Load(Entry(row, k) + i) * inverse;
                    factor.Store(Entry(row, k) + i);
                    for (int column = k + 1; column < count; column++)
                        (
                            Vector512.Load(Entry(row, column) + i) - (factor * Vector512.Load(Entry(k, column) + i))
                        ).Store(Entry(row, column) + i);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(double* x)
    {
        for (int i = 0; i < states; i += 8)
        {
            for (int row = 2; row < count; row++)
                Eliminate(x + i, i, row, 1, row).Store(x + (row * stride) + i);
            for (int row = count - 1; row > 0; row--)
                (Eliminate(x + i, i, row, row + 1, count) * Vector512.Load(Entry(row, row) + i)).Store(
                    x + (row * stride) + i
                );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector512<double> Eliminate(double* x, int i, int row, int from, int to)
    {
        var sum = Vector512.Load(x + (row * stride));
        for (int column = from; column < to; column++)
            sum -= Vector512.Load(Entry(row, column) + i) * Vector512.Load(x + (column * stride));
        return sum;
    }

    /// <summary>Applies the corrections and returns their norm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Update(double* u, double* correction, double* known)
    {
        var norm = Vector512<double>.Zero;
        for (int i = 0; i < states; i += 8)
        {
            var size = Vector512<double>.Zero;
            for (int row = 1; row < count; row++)
                size += Vector512.Abs(Vector512.Load(correction + (row * stride) + i)) * workspace.Weights[row];
            var sane = Vector512.LessThan(size, 1e9 * Vector512.Abs(Vector512.Load(u + i)));
            norm += size & sane;
            for (int at = stride + i; at < count * stride; at += stride)
                Vector512
                    .ConditionalSelect(
                        sane,
                        Vector512.Load(u + at) + Vector512.Load(correction + at),
                        Vector512.Load(known + at)
                    )
                    .Store(u + at);
        }
        return Vector512.Sum(norm);
    }
}
