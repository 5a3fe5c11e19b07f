using System.Runtime.CompilerServices;

namespace Hme.Numerics.Sparse;

/// <summary>
/// Solves with K − Q where its factors do not fit: restarted GMRES (Saad and Schultz 1986) on the diagonal form of the
/// incomplete LU factors. A residual r moves no probability by more than the sum of |r|, so that sum decides when to stop.
/// </summary>
internal sealed class IterativeSolver : IChainSolver
{
    private const int Restart = 40;

    /// <summary>The residual that is accepted, as a share of the right-hand side.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>A restart that gains less than this has stagnated, as it does when some escape is very rare.</summary>
    private const double LeastGain = 0.98;

    /// <summary>About how many iterations a solve takes; only the choice of a method rests on it.</summary>
    private const double TypicalIterations = 150;

    private readonly RateMatrix matrix;
    private readonly WorkMeter work;
    private readonly int[] starts;
    private readonly double[] diagonal;
    private readonly double[] pivot;

    public IterativeSolver(RateMatrix matrix, double[] removal, WorkMeter work)
    {
        this.matrix = matrix;
        this.work = work;
        starts = matrix.Starts();
        diagonal = (double[])matrix.Outflow.Clone();
        Vectors.AddScaled(diagonal, 1, removal);
        pivot = (double[])diagonal.Clone();
        for (int e = 0; e < matrix.Jumps; e++)
        {
            int from = matrix.Source[e];
            int to = matrix.Target[e];
            if (to <= from || to == matrix.Size)
                continue;
            for (int back = starts[to]; back < starts[to + 1]; back++)
            {
                if (matrix.Target[back] == from)
                    pivot[to] = Math.Max(
                        1e-6 * diagonal[to],
                        pivot[to] - (matrix.Rate[e] * matrix.Rate[back] / pivot[from])
                    );
            }
        }
    }

    /// <summary>Each iteration counts its own work.</summary>
    public double SolveWork => 0;

    public static double WorkToSolve(RateMatrix matrix) => TypicalIterations * WorkPerIteration(matrix);

    public void Occupation(Span<double> x) => Solve(x[..matrix.Size], transposed: false);

    public void Expectation(Span<double> x) => Solve(x[..matrix.Size], transposed: true);

    private static double WorkPerIteration(RateMatrix matrix) => (5.0 * matrix.Jumps) + (25.0 * matrix.Size);

    private void Solve(Span<double> x, bool transposed)
    {
        double[] wanted = x.ToArray();
        double goal = Tolerance * Vectors.SumOfMagnitudes(wanted);
        var basis = new double[Restart + 1][];
        var scratch = new double[x.Length];
        x.Clear();
        for (double before = double.PositiveInfinity; ; )
        {
            var residual = basis[0] ??= new double[x.Length];
            Multiply(x, residual, transposed);
            Vectors.Scale(residual, -1);
            Vectors.AddScaled(residual, 1, wanted);
            double size = Vectors.SumOfMagnitudes(residual);
            if (size <= goal)
                return;
            double norm = Math.Sqrt(Vectors.Dot(residual, residual));
            if (!(norm < LeastGain * before))
                throw new OverBudgetException(BudgetKind.Precision);
            before = norm;
            Vectors.Scale(residual, 1 / norm);
            double[] weights = MinimiseResidual(basis, scratch, 0.5 * goal / size, transposed);
            Array.Clear(scratch);
            for (int k = 0; k < weights.Length; k++)
                Vectors.AddScaled(scratch, norm * weights[k], basis[k]);
            Precondition(scratch, transposed);
            Vectors.AddScaled(x, 1, scratch);
        }
    }

    /// <summary>Extends the basis until the residual has shrunk by <paramref name="gain"/>, and returns the best weights.</summary>
    private double[] MinimiseResidual(double[][] basis, double[] scratch, double gain, bool transposed)
    {
        var columns = new List<double[]>();
        var cosines = new double[Restart];
        var sines = new double[Restart];
        var right = new double[Restart + 1];
        right[0] = 1;
        for (int m = 0; m < Restart && Math.Abs(right[m]) > gain; m++)
        {
            work.Spend(WorkPerIteration(matrix));
            basis[m].CopyTo(scratch, 0);
            Precondition(scratch, transposed);
            Multiply(scratch, basis[m + 1] ??= new double[scratch.Length], transposed);
            double[] column = Arnoldi.Orthogonalise(basis, m + 1);
            for (int k = 0; k < m; k++)
            {
                double upper = (cosines[k] * column[k]) + (sines[k] * column[k + 1]);
                column[k + 1] = (cosines[k] * column[k + 1]) - (sines[k] * column[k]);
                column[k] = upper;
            }
            double length = double.Hypot(column[m], column[m + 1]);
            cosines[m] = column[m] / length;
            sines[m] = column[m + 1] / length;
            column[m] = length;
            right[m + 1] = -sines[m] * right[m];
            right[m] *= cosines[m];
            columns.Add(column);
        }
        for (int m = columns.Count - 1; m >= 0; m--)
        {
            right[m] /= columns[m][m];
            Vectors.AddScaled(right, -right[m], columns[m].AsSpan(0, m));
        }
        return right[..columns.Count];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(ReadOnlySpan<double> x, double[] y, bool transposed)
    {
        for (int i = 0; i < y.Length; i++)
            y[i] = diagonal[i] * x[i];
        int[] from = transposed ? matrix.Target : matrix.Source;
        int[] to = transposed ? matrix.Source : matrix.Target;
        for (int e = 0; e < from.Length; e++)
        {
            if (matrix.Target[e] < y.Length)
                y[to[e]] -= matrix.Rate[e] * x[from[e]];
        }
    }

    /// <summary>Solves with (D − L) D⁻¹ (D − U), where L and U are the jumps to earlier and to later states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Precondition(double[] x, bool transposed)
    {
        int[] target = matrix.Target;
        double[] rate = matrix.Rate;
        for (int i = 0; i < x.Length; i++)
        {
            double share = x[i] / pivot[i];
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                if (transposed && target[e] < i)
                    x[i] += rate[e] * x[target[e]];
                else if (!transposed && target[e] > i && target[e] < x.Length)
                    x[target[e]] += rate[e] * share;
            }
            x[i] /= transposed ? pivot[i] : 1;
        }
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= transposed ? 1 : pivot[i];
            for (int e = starts[i]; e < starts[i + 1]; e++)
            {
                if (transposed && target[e] > i && target[e] < x.Length)
                    x[i] += rate[e] * x[target[e]] / pivot[i];
                else if (!transposed && target[e] < i)
                    x[target[e]] += rate[e] * x[i];
            }
        }
    }
}
