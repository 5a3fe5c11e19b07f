namespace Hme.Cluster.Tests.Paper;

internal enum Misprint
{
    None,

    /// <summary>The outflow of p(d) has −κ1 E[C|d].</summary>
    OutflowSign,

    /// <summary>The mean's equation has p(d) beside E[C|d−1]².</summary>
    MeanArgument,
}

/// <summary>The example's moment equations in the paper's own variables, by Euler's method to τ = 1, with one misprint or none.</summary>
internal static class PrintedEquations
{
    private const double Kappa1 = 0.2,
        Kappa2 = 0.4,
        Step = 1e-4;
    private const int States = 31;

    public static (double[] P, double[] Mean, double[] Variance) Solve(double[,] start, Misprint misprint)
    {
        double Sum(int d, Func<int, double> f) => Enumerable.Range(0, start.GetLength(1)).Sum(c => start[d, c] * f(c));
        double[] p = new double[States],
            mean = new double[States],
            variance = new double[States];
        for (int d = 0; d < States && (p[d] = Sum(d, _ => 1)) > 0; d++)
        {
            mean[d] = Sum(d, c => c) / p[d];
            variance[d] = Sum(d, c => Math.Pow(c - mean[d], 2)) / p[d];
        }
        for (int step = 0; step < 1 / Step; step++)
        {
            // Downwards, so that each state sees the one before it as it was at the start of the step.
            for (int d = States - 1; d >= 0; d--)
            {
                var (q, m, v) = d > 0 ? (p[d - 1], mean[d - 1], variance[d - 1]) : (0, 0, 0);
                double here = 50 - (2 * d),
                    before = here + 2,
                    own = p[d] > 0 ? mean[d] : m,
                    gap = m - own;
                double dp =
                    (Kappa1 * (before + m) * q)
                    - (Kappa1 * (here + (misprint == Misprint.OutflowSign ? -own : own)) * p[d]);
                double dMean =
                    (Kappa1 * ((((before * m) + v) * q) + (m * m * (misprint == Misprint.MeanArgument ? p[d] : q))))
                    - (Kappa1 * ((here * own) + variance[d] + (own * own)) * p[d])
                    + (Kappa2 * ((2 * d) - own) * p[d]);
                double dVariance =
                    (Kappa1 * (((v + (gap * gap)) * (before + m)) + (2 * gap * v)) * q)
                    - (Kappa1 * (here + own) * variance[d] * p[d])
                    + (Kappa2 * ((2 * d) - own - (2 * variance[d])) * p[d]);
                double next = p[d] + (Step * dp);
                if (next > 0)
                    (mean[d], variance[d]) = (
                        ((p[d] * own) + (Step * dMean)) / next,
                        ((p[d] * variance[d]) + (Step * dVariance)) / next
                    );
                p[d] = next;
            }
        }
        return (p, mean, variance);
    }
}
