using MathNet.Numerics.Providers.LinearAlgebra;

namespace Hme.Numerics.Reconstruction;

/// <summary>Points at one value of the first standardised variable, equally spaced in the second. A fit in one dimension has one row.</summary>
internal readonly struct GridRow(double first, double start, int count)
{
    public double First { get; } = first;

    public double Start { get; } = start;

    public int Count { get; } = count;
}

/// <summary>
/// Finds the distribution of largest entropy with given moments on a grid, p ∝ exp(Σ θ_k f_k), by damped Newton steps on
/// the convex dual log Σ exp(θ·f) − θ·moments. The f_k are products of powers of standardised variables, by rising degree.
/// </summary>
internal sealed unsafe class EntropyDual
{
    private const int MaxIterations = 120;
    private const int Width = 20;

    private readonly int[] first;
    private readonly int[] second;
    private readonly double[] sums = new double[Width * Width];
    private readonly double[] trial;
    private readonly double[] direction;
    private readonly double[]?[] hessians;
    private readonly double[]?[] gradients;
    private double[] values = new double[512];
    private double logTotal;
    private int terms;
    private int degree;

    public EntropyDual(int dimensions, int order)
    {
        int count = TermCount(dimensions, order),
            k = 0;
        (Dimensions, first, second) = (dimensions, new int[count], new int[count]);
        for (int total = 1; total <= order; total++)
        {
            for (int i = 0; i <= (dimensions == 1 ? 0 : total); i++, k++)
                (first[k], second[k]) = (i, total - i);
        }
        (Theta, Targets, trial, direction) = (
            new double[count],
            new double[count],
            new double[count],
            new double[count]
        );
        (hessians, gradients) = (new double[count + 1][], new double[count + 1][]);
    }

    public int Dimensions { get; }

    /// <summary>The starting point, and then the solution.</summary>
    public double[] Theta { get; }

    /// <summary>The wanted mean of each term.</summary>
    public double[] Targets { get; }

    public List<GridRow> Rows { get; } = [];

    /// <summary>The spacing within a row.</summary>
    public double Step { get; set; }

    public (int First, int Second) Powers(int term) => (first[term], second[term]);

    public void StartFromGaussian(double variance = 1)
    {
        for (int k = 0; k < Theta.Length; k++)
            Theta[k] = first[k] + second[k] == 2 && first[k] != 1 ? -0.5 / variance : 0;
    }

    /// <summary>Whether a fit of this order exists, to the given total variation. A start worse than a Gaussian is replaced by one.</summary>
    public bool Solve(int order, double tolerance, double gaussianEntropy = double.PositiveInfinity)
    {
        (terms, degree, logTotal) = (TermCount(Dimensions, order), order, 0);
        Array.Clear(Theta, terms, Theta.Length - terms);
        double dual = Dual(Theta);
        if (!(dual < gaussianEntropy))
        {
            StartFromGaussian();
            Array.Clear(Theta, terms, Theta.Length - terms);
            logTotal = 0;
            dual = Dual(Theta);
        }
        for (int iteration = 0; ; iteration++)
        {
            // The dual bounds the entropy from above, and on a lattice no distribution has a negative one.
            double decrement = NewtonDirection();
            if (!(decrement >= 0) || dual < -1e-6)
                return false;
            if (decrement < tolerance * tolerance)
                return true;
            double start = logTotal,
                length = SafeLength(),
                next = double.NaN;
            for (
                int halvings = 0;
                halvings < 25 && iteration < MaxIterations && !(next <= dual - (1e-4 * length * decrement) + 1e-14);
                halvings++
            )
            {
                length *= halvings == 0 ? 1 : 0.4;
                for (int k = 0; k < terms; k++)
                    trial[k] = Theta[k] + (length * direction[k]);
                logTotal = start;
                next = Dual(trial);
            }
            if (!(next <= dual + 1e-14))
            {
                logTotal = start;
                return decrement < 1e-6;
            }
            Array.Copy(trial, Theta, terms);
            dual = next;
        }
    }

    /// <summary>The solution's density along any row, up to one factor that all rows share. The next call overwrites it.</summary>
    public Span<double> Density(GridRow row, double step)
    {
        double* q = stackalloc double[Width];
        Restrict(Theta, row.First, -logTotal, q);
        fixed (double* start = Room(row.Count))
            PolynomialExponential.Row(q, degree, row.Start, step, row.Count, start);
        return values.AsSpan(0, row.Count);
    }

    private static int TermCount(int dimensions, int order) => dimensions == 1 ? order : order * (order + 3) / 2;

    private static double Power(double x, int n) => n == 0 ? 1 : x * Power(x, n - 1);

    private static double Horner(double* q, int degree, double t)
    {
        double value = 0;
        for (int k = degree; k >= 0; k--)
            value = (value * t) + q[k];
        return value;
    }

    private double[] Room(int count) => values.Length >= count + 8 ? values : values = new double[2 * count];

    /// <summary>The exponent along one row, as a polynomial in the second variable.</summary>
    private void Restrict(double[] theta, double at, double constant, double* q)
    {
        for (int k = 0; k <= degree; k++)
            q[k] = k == 0 ? constant : 0;
        for (int k = 0; k < terms; k++)
            q[second[k]] += theta[k] * Power(at, first[k]);
    }

    /// <summary>Also leaves the moments up to twice the order in the sums.</summary>
    private double Dual(double[] theta)
    {
        double* q = stackalloc double[Width],
            powers = stackalloc double[Width];
        int highest = 2 * degree,
            across = Dimensions == 1 ? 0 : highest;
        Array.Clear(sums, 0, (across + 1) * Width);
        foreach (var row in Rows)
        {
            Restrict(theta, row.First, -logTotal, q);
            fixed (double* start = Room(row.Count))
            {
                PolynomialExponential.Row(q, degree, row.Start, Step, row.Count, start);
                PolynomialExponential.PowerSums(start, row.Start, Step, row.Count, highest, powers);
            }
            double factor = 1;
            for (int i = 0; i <= across; i++, factor *= row.First)
            {
                for (int j = 0; i + j <= highest; j++)
                    sums[(i * Width) + j] += factor * powers[j];
            }
        }
        double dual = logTotal += sums[0] is > 1e-100 and < 1e100 ? Math.Log(sums[0]) : double.NaN;
        for (int k = 0; k < terms; k++)
            dual -= theta[k] * Targets[k];
        return dual;
    }

    /// <summary>Returns Newton's decrement, about the square of the total variation that is left to gain.</summary>
    private double NewtonDirection()
    {
        var (hessian, gradient) = (
            hessians[terms] ??= new double[terms * terms],
            gradients[terms] ??= new double[terms]
        );
        double inverse = 1 / sums[0],
            decrement = 0;
        for (int k = 0; k < terms; k++)
            trial[k] = sums[(first[k] * Width) + second[k]] * inverse;
        for (int k = 0; k < terms; k++)
        {
            gradient[k] = Targets[k] - trial[k];
            for (int l = 0; l <= k; l++)
            {
                // The ridge keeps the matrix definite where the grid has fewer points than there are terms.
                double raw = sums[((first[k] + first[l]) * Width) + second[k] + second[l]] * inverse;
                hessian[(k * terms) + l] = hessian[(l * terms) + k] =
                    raw - (trial[k] * trial[l]) + (k == l ? (1e-12 * raw) + 1e-14 : 0);
            }
        }
        if (!double.IsFinite(hessian[^1]))
            return double.NaN;
        try
        {
            ManagedLinearAlgebraProvider.Instance.CholeskyFactor(hessian, terms);
        }
        catch (ArgumentException)
        {
            return double.NaN;
        }
        ManagedLinearAlgebraProvider.Instance.CholeskySolveFactored(hessian, terms, gradient, 1);
        for (int k = 0; k < terms; k++)
            decrement += (Targets[k] - trial[k]) * (direction[k] = gradient[k]);
        return decrement;
    }

    /// <summary>A polynomial step is largest at the grid's ends, where it must not lift a negligible point above the bulk.</summary>
    private double SafeLength()
    {
        double* q = stackalloc double[Width],
            change = stackalloc double[Width];
        double length = 1,
            shift = 0;
        for (int k = 0; k < terms; k++)
            shift -= direction[k] * Targets[k];
        foreach (var row in Rows)
        {
            Restrict(Theta, row.First, -logTotal, q);
            Restrict(direction, row.First, shift, change);
            for (int end = 0; end < 2; end++)
            {
                double t = row.Start + (end * (row.Count - 1) * Step),
                    rise = Horner(change, degree, t);
                double room = Math.Max(
                    2,
                    -Horner(q, degree, t) - (degree * Math.Log(1 + Math.Abs(t) + Math.Abs(row.First)))
                );
                length = rise * length > room ? room / rise : length;
            }
        }
        return length;
    }
}
