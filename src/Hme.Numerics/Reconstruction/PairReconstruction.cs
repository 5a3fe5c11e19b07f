using Hme.Numerics.Equations;
using Hme.Numerics.Integration;

namespace Hme.Numerics.Reconstruction;

/// <summary>Fits each slow state's distribution in two whole-numbered directions, in variables that are standardised and uncorrelated.</summary>
internal sealed unsafe class PairReconstruction(
    CompiledPlan compiled,
    double[] firstDirection,
    double[] secondDirection
)
{
    private const int MaxOrder = 4;
    private const double Radius = 6;
    private const double MinVariance = 0.1;
    private const double MaxPoints = 5e7;

    private readonly int order = Math.Min(MaxOrder, compiled.Layout.Order);
    private readonly MomentProjection projection = new(
        compiled.Layout,
        compiled.Tiling.Stride,
        firstDirection,
        secondDirection
    );
    private readonly FeasibleRange feasibility = new(compiled.Partition, firstDirection, secondDirection);
    private readonly EntropyDual dual = new(2, Math.Min(MaxOrder, compiled.Layout.Order));
    private readonly double[,] moments = new double[MaxOrder + 1, MaxOrder + 1];
    private readonly List<(long First, long Second)> corners = [];
    private double firstMean;
    private double secondMean;
    private double firstSpread;
    private double secondSpread;
    private double slope;

    /// <summary>Receives a row: its first coordinate, its first value of the second, and weights that sum to 1 over all rows when scaled.</summary>
    public delegate void RowVisitor(long first, long second, ReadOnlySpan<double> values, double scale);

    /// <summary>Fits one state and passes on its rows. Returns the order used; 0 if there is no fit.</summary>
    public int Solve(double* state, ReadOnlySpan<int> label, Round round, RowVisitor visit)
    {
        Standardise(state);
        if (!(4 * Radius * Radius * firstSpread * secondSpread < MaxPoints))
            return 0;
        int used = order;
        LayGrid(label, round, coarse: true);
        for (; used > 0 && dual.Rows.Count > 0; used--)
        {
            dual.StartFromGaussian();
            if (dual.Solve(used, Math.Max(1e-5, MarginalReconstruction.Tolerance(*state, round))))
                break;
        }
        if (used == 0 || dual.Rows.Count == 0)
        {
            visit((long)Math.Round(firstMean), (long)Math.Round(secondMean), [1], 1);
            return 1;
        }
        LayGrid(label, round, coarse: false);
        double total = 0;
        foreach (var row in dual.Rows)
        {
            foreach (double value in dual.Density(row, dual.Step))
                total += value;
        }
        for (int i = 0; i < corners.Count; i++)
            visit(corners[i].First, corners[i].Second, dual.Density(dual.Rows[i], dual.Step), 1 / total);
        return used == order ? compiled.Layout.Order : used;
    }

    private void Standardise(double* state)
    {
        (firstMean, secondMean) = (projection.Partial(state, 1, 0) / *state, projection.Partial(state, 0, 1) / *state);
        for (int i = 0; i <= order; i++)
        {
            for (int j = 0; i + j <= order; j++)
                moments[i, j] = Centred(state, i, j);
        }
        slope = order > 1 && moments[2, 0] > 1e-6 ? moments[1, 1] / moments[2, 0] : 0;
        firstSpread = Math.Sqrt(Math.Max(MinVariance, moments[2, 0]));
        secondSpread = Math.Sqrt(Math.Max(MinVariance, moments[0, 2] - (slope * moments[1, 1])));
        for (int term = 0; term < dual.Targets.Length; term++)
        {
            var (i, j) = dual.Powers(term);
            double sum = 0;
            for (int k = 0; k <= j; k++)
                sum += Monomial.Binomial(j, k) * Math.Pow(-slope, k) * moments[i + k, j - k];
            dual.Targets[term] = sum / (Math.Pow(firstSpread, i) * Math.Pow(secondSpread, j));
        }
    }

    private double Centred(double* state, int i, int j)
    {
        double sum = 0;
        for (int a = 0; a <= i; a++)
        {
            for (int b = 0; b <= j; b++)
                sum +=
                    Monomial.Binomial(i, a)
                    * Monomial.Binomial(j, b)
                    * Math.Pow(-firstMean, i - a)
                    * Math.Pow(-secondMean, j - b)
                    * projection.Partial(state, a, b);
        }
        return sum / *state;
    }

    /// <summary>The feasible points within a disc; for Newton's method, the centres of cells of them.</summary>
    private void LayGrid(ReadOnlySpan<int> label, Round round, bool coarse)
    {
        double across = coarse ? Math.Max(1, Math.Floor(firstSpread / 4)) : 1,
            along = coarse ? Math.Max(1, Math.Floor(secondSpread / 4)) : 1;
        double radius =
            order < 4
                ? Radius
                : Math.Max(Radius, 3 + (1.5 * Math.Sqrt(Math.Min(400, Math.Max(dual.Targets[^1], dual.Targets[^5])))));
        dual.Rows.Clear();
        corners.Clear();
        dual.Step = along / secondSpread;
        for (
            double first = Math.Floor(firstMean - (radius * firstSpread));
            first < firstMean + (radius * firstSpread) + 1;
            first += across
        )
        {
            double t = (first - firstMean) / firstSpread,
                centre = secondMean + (slope * (first - firstMean));
            double reach = (secondSpread * Math.Sqrt(Math.Max(0, (radius * radius) - (t * t)))) + 1;
            var (min, max) = feasibility.Range(label, round.Reference, first);
            (min, max) = (Math.Max(min, Math.Floor(centre - reach)), Math.Min(max, Math.Ceiling(centre + reach)));
            if (min > max)
                continue;
            dual.Rows.Add(new(t, (min + ((along - 1) / 2) - centre) / secondSpread, (int)((max - min) / along) + 1));
            corners.Add(((long)first, (long)min));
        }
    }
}
