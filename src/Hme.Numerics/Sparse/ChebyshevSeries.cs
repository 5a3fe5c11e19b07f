namespace Hme.Numerics.Sparse;

/// <summary>
/// p exp(x(P − I)) as a series in the Chebyshev polynomials of a stochastic matrix P (Tal-Ezer and Kosloff 1984). Where
/// fast reactions nearly balance, it needs about √x terms for the x of uniformization. Where probability drifts, its terms
/// grow and cancel, so it learns how long a step may be, and whether it pays at all.
/// </summary>
internal sealed class ChebyshevSeries
{
    /// <summary>Below this many expected jumps it saves nothing.</summary>
    private const double LeastJumps = 60;

    /// <summary>Steps are chosen so that the terms grow to e to this power, and given up at the second.</summary>
    private const double WantedGrowth = 7;

    private const double MaxGrowth = 16;

    /// <summary>A term costs this many times one of uniformization.</summary>
    private const double WorkPerTerm = 1.2;

    /// <summary>Where it saves less, probability drifts too far in a step for the step's ends to show where it has been.</summary>
    private const double MostWork = 0.55;

    private const int NormEvery = 8;

    private double stepJumps = 400;

    /// <summary>Its work over that of uniformization, as last measured; a hopeful guess until then.</summary>
    public double RelativeWork { get; private set; } = 0.3;

    public bool Pays(double jumps) => RelativeWork < MostWork && Math.Min(jumps, stepJumps) >= LeastJumps;

    /// <summary>Goes through as many of some expected jumps as one step can. Returns null if the step failed.</summary>
    /// <param name="step">P.</param>
    /// <param name="start">A vector in its layout.</param>
    /// <param name="jumps">The jumps that are left.</param>
    /// <param name="tolerancePerJump">The error that the series may add.</param>
    /// <param name="spend">Told the work of each term, over that of a term of uniformization.</param>
    public (double[] End, double Jumps)? Advance(
        JumpStep step,
        double[] start,
        double jumps,
        double tolerancePerJump,
        Action<double> spend
    )
    {
        double x = jumps / Math.Ceiling(jumps / stepJumps);
        double[] weights = Weights(x);
        double[] term = (double[])start.Clone();
        var other = new double[start.Length];
        var sum = new double[start.Length];
        double first = Vectors.SumOfMagnitudes(start);
        double norm = first;
        double growth = 0;
        for (int k = 0; k + 1 < weights.Length && k < x && growth < MaxGrowth; k++)
        {
            Vectors.AddScaled(sum, weights[k], term);
            if (k > 0 && k % NormEvery == 0)
            {
                double before = norm;
                norm = Vectors.SumOfMagnitudes(term);
                growth = Math.Max(growth, Math.Log(weights[k] / weights[1] * norm / first));

                // The rest of the series falls at least as fast as a geometric one.
                double ratio = weights[k + 1] / weights[k] * Math.Pow(Math.Max(1, norm / before), 1.0 / NormEvery);
                if (ratio < 1 && weights[k] * norm / (1 - ratio) <= tolerancePerJump * x)
                {
                    Learn(x, k, growth);
                    return (sum, x);
                }
            }
            spend(WorkPerTerm);
            step.Apply(term, other, k == 0 ? 1 : 2, -1);
            (term, other) = (other, term);
        }
        stepJumps = x / 4;
        RelativeWork = growth < MaxGrowth || stepJumps < LeastJumps ? 1 : RelativeWork;
        return null;
    }

    /// <summary>exp(−x) I_k(x), doubled after the first, by Miller's backward recurrence.</summary>
    private static double[] Weights(double x)
    {
        // By then a weight has fallen by e to the power of 100 or more.
        var weights = new double[(int)(15 * Math.Sqrt(x)) + 40];
        double ratio = 0;
        for (int k = weights.Length - 1; k > 0; k--)
            weights[k] = ratio = 1 / ((2 * k / x) + ratio);
        weights[0] = 2;
        for (int k = 1; k < weights.Length; k++)
            weights[k] *= weights[k - 1];
        weights[0] = 1;
        Vectors.Scale(weights, 1 / Vectors.Sum(weights));
        return weights;
    }

    /// <summary>The logarithm of the growth is about proportional to the step.</summary>
    private void Learn(double x, int terms, double growth)
    {
        double factor = Math.Clamp(WantedGrowth / Math.Max(growth, 1e-3), 0.5, 3);
        stepJumps = factor > 1 ? Math.Max(stepJumps, factor * x) : factor * x;
        RelativeWork = WorkPerTerm * terms / (x + (6 * Math.Sqrt(x)));
    }
}
