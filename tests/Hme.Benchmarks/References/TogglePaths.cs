using MathNet.Numerics;

namespace Hme.Benchmarks;

/// <summary>
/// Exact paths of toggle.ant without the proteins' own jumps. Transcription fires by thinning, so a protein's count is needed
/// only at its trials. It is then the survivors of the last count, which are binomial, and those born since, which are Poisson.
/// </summary>
internal sealed class TogglePaths(int seed) : IReferencePaths
{
    private const double Leak = 0.3;
    private const double Transcription = 4;
    private const double Threshold = 600;
    private const double MessengerDecay = 0.25;
    private const double Translation = 100;

    private readonly Random random = new(seed);

    public string[] Species => ["MA", "MB", "A", "B"];

    public double[] Times => [5, 30];

    public int Sample(Action<int, int, long> record)
    {
        Gene[] genes = [new(), new()];
        double time = 0;
        for (int output = 0; output < Times.Length; output++)
        {
            while (true)
            {
                double trials = 2 * (Leak + Transcription);
                double bound = trials + (MessengerDecay * (genes[0].Messengers + genes[1].Messengers));
                time = Math.Min(Times[output], time - (Math.Log(1 - random.NextDouble()) / bound));
                if (time == Times[output])
                    break;
                double pick = random.NextDouble() * bound;
                if (pick >= trials)
                {
                    genes[pick - trials < MessengerDecay * genes[0].Messengers ? 0 : 1].Change(-1, time);
                    continue;
                }
                int own = pick < trials / 2 ? 0 : 1;
                double excess = pick - (own * trials / 2) - Leak;
                if (
                    excess < 0
                    || excess < Transcription / (1 + Math.Pow(genes[1 - own].Protein(time, random) / Threshold, 2))
                )
                    genes[own].Change(1, time);
            }
            for (int k = 0; k < genes.Length; k++)
            {
                record(output, k, genes[k].Messengers);
                record(output, 2 + k, genes[k].Protein(time, random));
            }
        }
        return 1;
    }

    /// <summary>Inversion that goes outwards from the mode, given its probability and the ratio of each next one to the one before.</summary>
    private static int FromMode(int mode, double probability, int most, double a, double b, Random random)
    {
        // The ratio of count n + 1 to count n is (a − b n) / (n + 1).
        double left = random.NextDouble() - probability;
        var (low, high, below, above) = (mode, mode, probability, probability);
        while (left > 0 && below + above > 1e-18)
        {
            above = high < most ? above * ((a - (b * high)) / ++high) : 0;
            if ((left -= above) <= 0)
                return high;
            below = low > 0 ? below * (low / (a - (b * --low))) : 0;
            if ((left -= below) <= 0)
                return low;
        }
        return mode;
    }

    private static int Poisson(double mean, Random random)
    {
        int mode = (int)mean;
        double logarithm = (mode * Math.Log(mean)) - mean - LogFactorials[mode];
        return mean > 0 ? FromMode(mode, Math.Exp(logarithm), int.MaxValue, mean, 0, random) : 0;
    }

    /// <summary>The survivors of some molecules that each decay at rate 1.</summary>
    private static int Survivors(int count, double span, Random random)
    {
        double kept = Math.Exp(-span);
        if (count == 0 || kept == 1)
            return count;
        int mode = Math.Min(count, (int)((count + 1) * kept));
        double ways = LogFactorials[count] - LogFactorials[mode] - LogFactorials[count - mode];
        double odds = kept / (1 - kept);
        return FromMode(
            mode,
            Math.Exp(ways - (mode * span) + ((count - mode) * Math.Log(1 - kept))),
            count,
            count * odds,
            odds,
            random
        );
    }

    private static double[] LogFactorials { get; } =
    [.. Enumerable.Range(0, 20_000).Select(SpecialFunctions.FactorialLn)];

    private sealed class Gene
    {
        private int count;
        private double counted;

        /// <summary>The mean number of proteins that were born since the last count and still live.</summary>
        private double born;

        private double updated;

        public int Messengers { get; private set; }

        public void Change(int by, double time)
        {
            born += ((Translation * Messengers) - born) * (1 - Math.Exp(updated - time));
            (Messengers, updated) = (Messengers + by, time);
        }

        public int Protein(double time, Random random)
        {
            Change(0, time);
            count = Survivors(count, time - counted, random) + Poisson(born, random);
            (born, counted) = (0, time);
            return count;
        }
    }
}
