using MathNet.Numerics.LinearAlgebra;

namespace Hme.Numerics.Model;

/// <summary>Polynomials in time for the variables that rate rules drive, which hold up to <paramref name="End"/>.</summary>
internal sealed record RulePiece(double End, Expr[] Values);

/// <summary>
/// Integrates rate rules by collocation at Chebyshev points. The method is implicit, so stiff rules cost no more, and each
/// step yields polynomials that are as accurate between its ends as at them.
/// </summary>
internal sealed class RateRuleIntegrator
{
    private const int Degree = 12;
    private const int NewtonSteps = 12;

    /// <summary>The error of a piece, relative to its values. The smallest tolerance that a solve accepts is 1e-9.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>A value below this share of its largest so far needs no relative accuracy.</summary>
    private const double Floor = 1e-6;

    /// <summary>A step this short, as a share of the run, crosses a kink whatever its error.</summary>
    private const double ShortestStep = 1e-13;

    /// <summary>At each point, from the step's start to its end: the Chebyshev polynomials, and their slopes.</summary>
    private static readonly double[,] Basis = Tabulate((k, angle) => Math.Cos(k * angle));
    private static readonly double[,] Slopes = Tabulate(Slope);

    private readonly int[] driven;
    private readonly Expr[] rates;
    private readonly Expr[][] jacobian;
    private readonly double[] peaks;
    private readonly double shortest;
    private double step;

    /// <param name="driven">The variables.</param>
    /// <param name="rates">Their rates of change.</param>
    /// <param name="end">The end of the run.</param>
    public RateRuleIntegrator(int[] driven, Expr[] rates, double end)
    {
        this.driven = driven;
        this.rates = rates;
        jacobian = Array.ConvertAll(rates, rate => Array.ConvertAll(driven, i => rate.Derivative(Expr.Variable(i))));
        peaks = new double[driven.Length];
        shortest = ShortestStep * end;
        step = end;
    }

    /// <summary>One step towards <paramref name="stop"/>, or null if the solution does not go on.</summary>
    public RulePiece? Step(double[] state, double from, double stop)
    {
        while (true)
        {
            double to = Math.Min(stop, from + step);
            double length = to - from;
            var series = new double[driven.Length][];
            double error = Collocate(state, from, to, series)
                ? Error(state, from, length, series)
                : double.PositiveInfinity;
            double factor = Math.Clamp(0.8 * Math.Pow(error, -1.0 / Degree), 0.25, 4);
            if (error <= 1)
            {
                step = Math.Max(shortest, to == stop ? Math.Max(step, factor * length) : factor * length);
                return new(to, [.. series.Select((terms, i) => Polynomial(i, terms, state[driven[i]], from, length))]);
            }
            if (length <= 2 * shortest)
                return EulerStep(state, from, to);
            step = Math.Max(shortest, factor * length);
        }
    }

    private static double Angle(int point) => Math.PI * (Degree - point) / Degree;

    /// <summary>The point's place in a step, from 0 to 1.</summary>
    private static double Share(int point) => (1 + Math.Cos(Angle(point))) / 2;

    private static double Slope(int k, double angle) =>
        Math.Abs(Math.Sin(angle)) < 1e-9
            ? k * k * Math.Cos((k + 1) * angle)
            : k * Math.Sin(k * angle) / Math.Sin(angle);

    private static double[,] Tabulate(Func<int, double, double> entry)
    {
        var table = new double[Degree + 1, Degree + 1];
        for (int point = 0; point <= Degree; point++)
        {
            for (int k = 0; k <= Degree; k++)
                table[point, k] = entry(k, Angle(point));
        }
        return table;
    }

    private static double Sum(double[,] table, int point, double[] terms)
    {
        double sum = 0;
        for (int k = Degree; k >= 0; k--)
            sum += table[point, k] * terms[k];
        return sum;
    }

    /// <summary>Finds each variable's Chebyshev series by Newton's method. The first point holds the start, and the others the rule.</summary>
    private bool Collocate(double[] start, double from, double to, double[][] series)
    {
        const int Terms = Degree + 1;
        for (int i = 0; i < series.Length; i++)
            series[i] = [start[driven[i]], .. new double[Degree]];
        double half = (to - from) / 2;
        double[] state = [.. start];
        for (int iteration = 0; iteration < NewtonSteps; iteration++)
        {
            var matrix = Matrix<double>.Build.Dense(series.Length * Terms, series.Length * Terms);
            var residual = Vector<double>.Build.Dense(series.Length * Terms);
            for (int point = 0; point < Terms; point++)
            {
                // A rate may switch at the step's very end.
                double time = Math.Min(from + (Share(point) * (to - from)), Math.BitDecrement(to));
                for (int i = 0; i < series.Length; i++)
                    state[driven[i]] = Sum(Basis, point, series[i]);
                for (int i = 0; i < series.Length; i++)
                {
                    int row = (i * Terms) + point;
                    residual[row] =
                        point == 0
                            ? start[driven[i]] - state[driven[i]]
                            : (half * rates[i].Evaluate(state, time)) - Sum(Slopes, point, series[i]);
                    for (int j = 0; j < series.Length; j++)
                    {
                        double coupling = point == 0 ? 0 : half * Coupling(i, j, state, time);
                        var own = point == 0 ? Basis : Slopes;
                        for (int k = 0; k < Terms; k++)
                            matrix[row, (j * Terms) + k] = (i == j ? own[point, k] : 0) - (coupling * Basis[point, k]);
                    }
                }
            }
            var change = matrix.LU().Solve(residual);
            bool isSettled = true;
            for (int i = 0; i < series.Length; i++)
            {
                var own = change.SubVector(i * Terms, Terms);
                for (int k = 0; k < Terms; k++)
                    series[i][k] += own[k];
                if (!double.IsFinite(own.L1Norm()))
                    return false;
                isSettled &= own.L1Norm() <= Allowed(i, series[i]);
            }
            if (isSettled)
                return true;
        }
        return false;
    }

    private double Coupling(int i, int j, double[] state, double time) =>
        jacobian[i][j].Evaluate(state, time) is var slope && double.IsFinite(slope) ? slope : 0;

    private double Allowed(int i, double[] terms) =>
        double.Epsilon + (Tolerance * Math.Max(Floor * peaks[i], terms.Sum(Math.Abs)));

    /// <summary>The last terms of the series, and what the rule's defect adds before the first point, as a share of the error allowed.</summary>
    private double Error(double[] start, double from, double length, double[][] series)
    {
        double worst = 0;
        double gap = Share(1) * length;
        for (int i = 0; i < series.Length; i++)
        {
            double defect = rates[i].Evaluate(start, from) - (2 * Sum(Slopes, 0, series[i]) / length);
            double early = gap * Math.Abs(defect) / (1 + (gap * Math.Abs(Coupling(i, i, start, from))));
            double error = Math.Abs(series[i][^1]) + Math.Abs(series[i][^2]) + early;
            worst = Math.Max(worst, error / Allowed(i, series[i]));
        }
        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    private RulePiece? EulerStep(double[] state, double from, double to)
    {
        double[] slopes = Array.ConvertAll(rates, rate => rate.Evaluate(state, from));
        return Array.TrueForAll(slopes, double.IsFinite)
            ? new(to, [.. slopes.Select((slope, i) => state[driven[i]] + (slope * (Expr.Time - from)))])
            : null;
    }

    /// <summary>The series in powers of the step's share, so that it starts at the very value given.</summary>
    private Expr Polynomial(int i, double[] terms, double start, double from, double length)
    {
        double allowed = Allowed(i, terms);
        int degree = Math.Max(0, Array.FindLastIndex(terms, term => Math.Abs(term) > 1e-4 * allowed));
        var share = (Expr.Time - from) / length;
        var sum = Expr.Zero;
        for (int power = degree; power >= 1; power--)
        {
            double coefficient = 0;
            for (int k = degree; k >= power; k--)
                coefficient += terms[k] * ShiftedCoefficient(k, power);
            sum = (sum + coefficient) * share;
        }
        peaks[i] = Math.Max(peaks[i], Math.Abs(Sum(Basis, Degree, terms)));

        // A signal that decays must not dip below 0 by rounding, or a law would.
        bool isPositive = start >= 0 && Enumerable.Range(1, Degree).All(point => Sum(Basis, point, terms) > -allowed);
        return isPositive ? Expr.Make(Op.Max, start + sum, 0) : start + sum;
    }

    /// <summary>The coefficient of u^power in T_k(2u − 1).</summary>
    private static double ShiftedCoefficient(int k, int power)
    {
        double coefficient = k % 2 == 0 ? 1 : -1;
        for (int j = 0; j < power; j++)
            coefficient = coefficient * -2 * ((k * k) - (j * j)) / ((j + 1) * ((2 * j) + 1));
        return coefficient;
    }
}
