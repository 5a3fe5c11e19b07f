using System.Numerics;
using Hme.Numerics;

namespace Hme.Checks;

/// <summary>
/// A count that is made at a rate k X and lost at a rate g, where X is a birth and death process. Given the path of X it
/// is a Poisson count, so its characteristic function obeys a Feynman-Kac equation on the states of X alone.
/// </summary>
internal static class DrivenCount
{
    /// <summary>What was made more lifetimes ago than this is gone.</summary>
    public const double Lifetimes = 12;

    private const int Frequencies = 300;

    /// <param name="core">The distribution of X, from 0, at the start of the span.</param>
    /// <param name="birth">The rate at which X rises; it must be 0 at the last state.</param>
    /// <param name="death">The rate at which X falls.</param>
    /// <param name="k">The rate of making, for each X.</param>
    /// <param name="g">The rate of loss.</param>
    /// <param name="span">The time since the count was 0.</param>
    public static Distribution After(double[] core, double[] birth, double[] death, double k, double g, double span)
    {
        double most = k * (core.Length - 1) / g;
        int period = (int)(most + (10 * Math.Sqrt(most)) + 20);
        var probabilities = Enumerable.Repeat(1.0 / period, period).ToArray();
        for (int j = 1, small = 0; j <= Math.Min(Frequencies, period / 2) && small < 3; j++)
        {
            var turn = Complex.FromPolarCoordinates(1, 2 * Math.PI * j / period);
            var term = Characteristic(core, birth, death, k * (turn - 1), g, span) * (2 * j == period ? 1 : 2) / period;
            small = term.Magnitude * period < 1e-5 * j ? small + 1 : 0;
            for (int n = 0; n < period; n++, term *= Complex.Conjugate(turn))
                probabilities[n] += term.Real;
        }
        return Distributions.Of("Y", probabilities);
    }

    /// <summary>Runge-Kutta steps on p′ = p Q + gain e^(−g (span − t)) X p.</summary>
    private static Complex Characteristic(
        double[] core,
        double[] birth,
        double[] death,
        Complex gain,
        double g,
        double span
    )
    {
        int n = core.Length;
        double fastest = birth.Zip(death, (up, down) => up + down).Max();
        Complex[] p = [.. core.Select(x => new Complex(x, 0))];
        var (stage, slope, sum) = (new Complex[n], new Complex[n], new Complex[n]);
        for (double left = span, h; left > 0; left -= h)
        {
            h = Math.Min(left, 1 / (fastest + (8 * g) + (4 * gain.Magnitude * (n - 1) * Math.Exp(-g * left))));
            p.CopyTo(stage, 0);
            p.CopyTo(sum, 0);
            for (int s = 0; s < 4; s++)
            {
                var weight = gain * Math.Exp(-g * (left - (h * ((s + 1) / 2) / 2)));
                for (int x = 0; x < n; x++)
                {
                    slope[x] = ((weight * x) - birth[x] - death[x]) * stage[x];
                    slope[x] += x > 0 ? birth[x - 1] * stage[x - 1] : 0;
                    slope[x] += x + 1 < n ? death[x + 1] * stage[x + 1] : 0;
                }
                for (int x = 0; x < n; x++)
                {
                    sum[x] += (s is 0 or 3 ? h / 6 : h / 3) * slope[x];
                    stage[x] = p[x] + ((s < 2 ? h / 2 : h) * slope[x]);
                }
            }
            (p, sum) = (sum, p);
        }
        return p.Aggregate(Complex.Add);
    }
}
