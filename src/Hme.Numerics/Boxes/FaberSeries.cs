using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>
/// p exp(x(P − I)) as a series in the Faber polynomials of an ellipse around the spectrum of a stochastic matrix P. With
/// P = (w + γ/w) / (1 + γ) they are w^k + (γ/w)^k. A flat ellipse gives Chebyshev's series, with about √x terms; a circle gives
/// uniformization, with about x. Drift makes the spectrum rounder, and terms grow if the ellipse is too flat. So it learns
/// the shape from their growth.
/// </summary>
internal sealed class FaberSeries
{
    /// <summary>A weighted term that is so many times the tolerance leaves too few digits.</summary>
    private const double MostOverTolerance = 1e14;

    /// <summary>Terms that stay smaller let the next ellipse be flatter, by the second factor.</summary>
    private const double HarmlessSize = 1e4;

    private const double Flatter = 0.8;

    private const double LeastRounder = 0.05;

    /// <summary>Before the weights begin, the terms' size is only looked at so often.</summary>
    private const int SizeEvery = 16;

    /// <summary>The ellipse's short axis over its long one.</summary>
    private double roundness;

    /// <summary>About how many terms so many expected jumps will take.</summary>
    public double TermsFor(double jumps) => (roundness * jumps) + (5 * Math.Sqrt(jumps)) + 5;

    /// <summary>Moves what stands in the generator's first term, and leaves it in the sum. Returns false if the terms grew too much.</summary>
    public bool Run(BoxGenerator generator, double span, double tolerance, WorkMeter work)
    {
        double gamma = (1 - roundness) / (1 + roundness);
        double jumps = Math.Max(1e-30, generator.Rate * span);
        double cost = BoxWork.Term(generator.Box.States, generator.Rates.Length);
        work.Require(cost * TermsFor(jumps));
        double[] weights = Weights(jumps, gamma);
        var kernel = generator.KernelFor(1 + gamma);
        var (even, odd) = generator.Terms;
        Vectors.AddScaled(generator[generator.Sum], weights[0], generator[even]);

        double peak = roundness * jumps;
        double before = double.PositiveInfinity;
        double largest = 0;
        double growth = 0;
        for (int k = 2; k < weights.Length; k += 2)
        {
            work.Spend(2 * cost);
            bool isSummed = k > peak || k % SizeEvery == 0 || weights[k] * largest > 1e-6 * tolerance || k < SizeEvery;
            int sum = isSummed ? generator.Sum : -1;
            kernel.Run(new(even, odd, -gamma, -1, 0, 0));

            // The recurrence takes the polynomial of degree 0 as 2.
            double size = kernel.Run(new(odd, even, (k == 2 ? -2 : -1) * gamma, sum, weights[k - 1], weights[k]));
            if (!isSummed)
                continue;
            largest = Math.Max(largest, size);
            growth = Math.Max(growth, Math.Log(size / 4) / (k + 8));

            // A term before the peak will still be there when the weights are large.
            if (!(size * (k < peak ? 1 / Math.Sqrt(1 + jumps) : weights[k]) < MostOverTolerance * tolerance))
                break;

            // Past their peak, the weighted terms fall at least as fast as a geometric series.
            double ratio = Math.Sqrt(weights[k] * size / before);
            before = weights[k] * size;
            if (size == 0 || (k > Math.Max(2, peak) && ratio < 1 && 2 * before * ratio / (1 - ratio) <= tolerance))
            {
                Vectors.AddScaled(generator[generator.Sum], Remainder(weights, gamma, k), generator[even]);
                roundness = largest > HarmlessSize ? Math.Min(1, roundness + growth) : Flatter * roundness;
                return true;
            }
        }
        roundness = Math.Min(1, roundness + double.MaxNumber(LeastRounder, 2 * growth));
        return false;
    }

    /// <summary>The weight with which the last term stands in for all later ones, so that no probability goes missing.</summary>
    private static double Remainder(double[] weights, double gamma, int last)
    {
        double own = Math.Pow(gamma, last);
        double power = own;
        double sum = 0;
        for (int k = last + 1; k < weights.Length && weights[k] > 1e-18; k++)
            sum += weights[k] * (1 + (power *= gamma));
        return sum / (1 + own);
    }

    /// <summary>The chances of 0, 1, 2, … for a difference of two Poisson counts, by Miller's backward recurrence.</summary>
    private static double[] Weights(double jumps, double gamma)
    {
        const double Underflow = 1e-200;
        double forward = jumps / (1 + gamma);
        double backward = gamma * forward;

        // By then a weight has fallen by e to the power of 100 or more.
        var weights = new double[(int)(forward - backward + (15 * Math.Sqrt(jumps))) + 40];
        double ratio = 0;
        for (int k = weights.Length - 1; k > 0; k--)
            weights[k] = ratio = forward / (k + (backward * ratio));

        // Each entry is now a weight over the one before. They are multiplied out from the peak, so that none overflows.
        int peak = 0;
        while (weights[peak + 1] > 1)
            peak++;
        double value = 1;
        for (int k = peak; k >= 0; k--)
        {
            ratio = weights[k];
            weights[k] = value;
            value = value > Underflow ? value / ratio : 0;
        }
        for (int k = peak + 1; k < weights.Length; k++)
            weights[k] = weights[k - 1] > Underflow ? weights[k] * weights[k - 1] : 0;

        // At P = 1 the polynomials are 1 + γ^k.
        double sum = weights[0];
        double power = 1;
        for (int k = 1; k < weights.Length; k++)
        {
            power = power > Underflow ? power * gamma : 0;
            sum += weights[k] * (1 + power);
        }
        Vectors.Scale(weights, 1 / sum);
        return weights;
    }
}
