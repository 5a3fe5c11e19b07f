using MathNet.Numerics.Distributions;

namespace Hme.Numerics.Model;

/// <summary>One random draw of an event, with its arguments computed.</summary>
/// <param name="Op"><see cref="Op.Binomial"/> or <see cref="Op.Poisson"/>.</param>
/// <param name="Size">The number of trials, or the Poisson mean.</param>
/// <param name="Chance">The chance of each trial.</param>
internal readonly record struct Draw(Op Op, double Size, double Chance)
{
    /// <summary>Up to this size a sample takes about one random number for each unit.</summary>
    private const int SmallSize = 30;

    public bool IsValid =>
        Size is >= 0 and <= 1L << 53 && (Op == Op.Poisson || (Counts.IsWhole(Size) && Chance is >= 0 and <= 1));

    public double Variance => Op == Op.Poisson ? Size : Size * Chance * (1 - Chance);

    private double Trials => Op == Op.Poisson ? double.PositiveInfinity : Math.Round(Size);

    public override string ToString() =>
        Op == Op.Poisson
            ? $"poisson({Wording.Number(Size)})"
            : $"binomial({Wording.Number(Size)}, {Wording.Number(Chance)})";

    /// <summary>The probabilities about the mode, down to <paramref name="least"/> times the largest.</summary>
    public DrawTable Tabulate(double least)
    {
        double mode = Op == Op.Poisson ? Math.Floor(Size) : Math.Min(Trials, Math.Floor((Trials + 1) * Chance));
        List<double> terms = [1];
        double tails = Extend(terms, mode, -1, least);
        double first = mode + 1 - terms.Count;
        terms.Reverse();
        tails += Extend(terms, mode, 1, least);
        double total = tails;
        terms.ForEach(term => total += term);
        return new(first, [.. terms.ConvertAll(term => term / total)], tails / total);
    }

    /// <summary>An exact sample. Large draws are halved by order statistics (Knuth, TAOCP 3.4.1 F).</summary>
    public double Sample(Random random)
    {
        if (Op == Op.Binomial)
            return SampleBinomial(random, Trials, Chance);
        double count = 0;
        double mean = Size;
        while (mean > SmallSize)
        {
            double arrivals = Math.Floor(0.875 * mean);
            double last = Gamma.Sample(random, arrivals, 1);
            if (last >= mean)
                return count + SampleBinomial(random, arrivals - 1, mean / last);
            count += arrivals;
            mean -= last;
        }
        double limit = Math.Exp(-mean);
        for (double product = random.NextDouble(); product > limit; product *= random.NextDouble())
            count++;
        return count;
    }

    private static double SampleBinomial(Random random, double trials, double chance)
    {
        double count = 0;
        while (trials > SmallSize)
        {
            double rank = Math.Floor(trials / 2) + 1;
            double median = Beta.Sample(random, rank, trials + 1 - rank);
            count += median < chance ? rank : 0;
            trials = median < chance ? trials - rank : rank - 1;
            chance = median < chance ? (chance - median) / (1 - median) : chance / median;
        }
        for (int trial = 0; trial < trials; trial++)
            count += random.NextDouble() < chance ? 1 : 0;
        return count;
    }

    /// <summary>P(k + 1) / P(k).</summary>
    private double Ratio(double k) =>
        Op == Op.Poisson ? Size / (k + 1) : (Trials - k) * Chance / ((k + 1) * (1 - Chance));

    /// <summary>Adds the terms on one side of the mode. The ratios fall, so a geometric series bounds the rest, which is returned.</summary>
    private double Extend(List<double> terms, double mode, int step, double least)
    {
        for (double k = mode; step < 0 ? k > 0 : k < Trials; k += step)
        {
            double ratio = step < 0 ? 1 / Ratio(k - 1) : Ratio(k);
            double term = terms[^1] * ratio;
            if (term <= least && ratio < 1)
                return term / (1 - ratio);
            terms.Add(term);
        }
        return 0;
    }
}

/// <summary>The probabilities of the values from <paramref name="First"/> on, and that of all other values together.</summary>
internal sealed record DrawTable(double First, double[] Probabilities, double Tails);
