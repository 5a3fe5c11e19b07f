using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>
/// Solves the rate equations to a small part of a count's standard deviation, however stiff they are: linearly implicit
/// Euler steps, extrapolated to step length 0 (Deuflhard 1985).
/// </summary>
/// <param name="laws">The network.</param>
/// <param name="accuracy">The error of one step, in Poisson deviations.</param>
/// <param name="work">The budget.</param>
internal sealed class ExtrapolatedEuler(Linearisation laws, double accuracy, WorkMeter work)
{
    private const int MaxOrder = 6;

    /// <summary>Extrapolation magnifies rounding to about this share of a count.</summary>
    private const double Rounding = 1e-12;

    private const int MaxHalvings = 40;

    public double[] Advance(double[] state, double from, double to, int halvings = 0)
    {
        if (TryStep(state, from, to) is { } next)
            return next;
        if (halvings == MaxHalvings)
            throw new OverBudgetException(BudgetKind.Precision);
        double middle = from + ((to - from) / 2);
        return Advance(Advance(state, from, middle, halvings + 1), middle, to, halvings + 1);
    }

    private double[]? TryStep(double[] state, double from, double to)
    {
        var jacobian = laws.Jacobian(state, from);
        var table = new double[MaxOrder][];
        for (int order = 1; order <= MaxOrder; order++)
        {
            table[order - 1] = Euler(state, from, (to - from) / order, order, jacobian);

            // Neville's scheme: table[k] becomes the value through the sequences k + 1 to order.
            double error = order == 1 ? double.PositiveInfinity : 0;
            for (int k = order - 2; k >= 0; k--)
            {
                for (int i = 0; i < state.Length; i++)
                {
                    double change = (table[k + 1][i] - table[k][i]) / ((order / (k + 1.0)) - 1);
                    table[k][i] = table[k + 1][i] + change;
                    double count = Math.Abs(state[i]);
                    if (k == 0)
                        error = Math.Max(
                            error,
                            Math.Abs(change) / ((accuracy * Math.Sqrt(1 + count)) + (Rounding * count))
                        );
                }
            }
            if (error <= 1)
                return table[0];
        }
        return null;
    }

    private double[] Euler(double[] state, double time, double step, int steps, SmallMatrix jacobian)
    {
        work.Spend(300 + (0.5 * Math.Pow(state.Length, 3)) + (steps * laws.Work));
        var inverse = jacobian.Times(-step).AddIdentity(1).Solve(new SmallMatrix(state.Length).AddIdentity(1));
        double[] x = (double[])state.Clone();

        // The laws are read at the end of each step, as in the implicit method, but never past a switch that ends it.
        for (int k = 1; k <= steps; k++)
            Vectors.AddScaled(x, step, inverse.Times(laws.Drift(x, time + ((k - 1e-9) * step))));
        return x;
    }
}
