using Hme.Numerics.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace Hme.Numerics.Tests.Sparse;

public class ChainSolverTests
{
    public static TheoryData<int> Seeds => [1, 2, 3, 4];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Factors_and_iteration_agree_with_a_dense_solve(int seed)
    {
        var (matrix, order) = RandomLattice(seed);
        var random = new Random(seed);
        double[] removal = [.. Enumerable.Range(0, matrix.Size).Select(_ => 0.05 * random.NextDouble())];
        double[] right = [.. removal.Select(_ => random.NextDouble())];
        var dense = Matrix<double>.Build.DenseOfDiagonalArray(removal) - Dense(matrix);
        IChainSolver[] solvers =
        [
            new GthFactors(order, matrix, removal),
            new IterativeSolver(matrix, removal, new(default)),
        ];

        foreach (var solver in solvers)
        {
            double[] forward = [.. right];
            double[] backward = [.. right];
            solver.Occupation(forward);
            solver.Expectation(backward);

            Assert.InRange(
                (dense.Transpose() * Vector<double>.Build.Dense(forward) - Vector<double>.Build.Dense(right)).L1Norm(),
                0,
                1e-6
            );
            Assert.InRange(
                (dense * Vector<double>.Build.Dense(backward) - Vector<double>.Build.Dense(right)).L1Norm(),
                0,
                1e-6
            );
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_rational_exponential_agrees_with_uniformization(int seed)
    {
        var (matrix, order) = RandomLattice(seed);
        var generator = new Generator(matrix, []);
        var start = new double[generator.Stride];
        start[0] = 1;
        double[] times = [0.1, 3, 200];

        double[] series = new Uniformization(generator).Run(start, times, 1e-13, new(default), null).End;
        double[] rational = new RationalExponential(generator, order, new(default)).Run(start, times, 1e-9, null).End;

        Assert.Equal(1, series.Sum(), 1e-10);
        Assert.InRange(series.Zip(rational, (a, b) => Math.Abs(a - b)).Sum(), 0, 1e-8);
    }

    private static Matrix<double> Dense(RateMatrix matrix)
    {
        var q = Matrix<double>.Build.Dense(matrix.Size, matrix.Size);
        for (int e = 0; e < matrix.Jumps; e++)
        {
            q[matrix.Source[e], matrix.Source[e]] -= matrix.Rate[e];
            if (matrix.Target[e] < matrix.Size)
                q[matrix.Source[e], matrix.Target[e]] += matrix.Rate[e];
        }
        return q;
    }

    /// <summary>A square of states with jumps to neighbours, one long jump, and a way out at its far side.</summary>
    private static (RateMatrix Matrix, NestedDissection Order) RandomLattice(int seed)
    {
        const int Side = 13;
        var random = new Random(seed);
        var jumps = (
            from state in Enumerable.Range(0, Side * Side)
            from move in new (int X, int Y)[] { (1, 0), (-1, 0), (0, 1), (0, -1), (-2, 3) }
            let x = (state % Side) + move.X
            let y = (state / Side) + move.Y
            where x is >= 0 and < Side && y is >= 0 and <= Side
            select (From: state, To: y == Side ? Side * Side : x + (Side * y), Kind: 7 + move.X + (2 * move.Y))
        ).ToArray();
        var pattern = new JumpPattern(
            Side * Side,
            [.. jumps.Select(jump => jump.From)],
            [.. jumps.Select(jump => jump.To)],
            [.. jumps.Select(jump => jump.Kind)]
        );
        var matrix = new RateMatrix(
            pattern,
            [.. jumps.Select(jump => (jump.To == Side * Side ? 0.01 : 3) * random.NextDouble())]
        );
        double[] points =
        [
            .. Enumerable.Range(0, Side * Side).SelectMany(state => new double[] { state % Side, state / Side }),
        ];
        return (matrix, new(pattern, points, 2));
    }
}
