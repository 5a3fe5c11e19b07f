using System.Globalization;
using Hme.Numerics;
using MathNet.Numerics.Distributions;

namespace Hme.Checks;

/// <summary>Distributions to compare with: closed forms, and files of time,species,count,probability rows.</summary>
internal static class Distributions
{
    public static Distribution Of(string name, double[] probabilities, long min = 0)
    {
        double mean = probabilities.Select((p, n) => p * n).Sum();
        return new(
            name,
            min,
            probabilities,
            min + mean,
            Math.Sqrt(probabilities.Select((p, n) => p * (n - mean) * (n - mean)).Sum())
        );
    }

    public static Distribution Of(int largest, Func<int, double> probability) =>
        Of("", [.. Enumerable.Range(0, largest + 1).Select(probability)]);

    public static Distribution PoissonOf(double mean) =>
        Of((int)(mean + (12 * Math.Sqrt(mean)) + 30), n => Poisson.PMF(mean, n));

    public static Distribution BinomialOf(int trials, double share) => Of(trials, n => Binomial.PMF(share, trials, n));

    public static IEnumerable<double[]> Numbers(string path) =>
        File.ReadLines(path)
            .Skip(1)
            .Where(line => line.Length > 0)
            .Select(line => Array.ConvertAll(line.Split(','), Number));

    public static Dictionary<(double Time, string Species), Distribution> Read(string path) =>
        File.ReadLines(path)
            .Skip(1)
            .Select(line => line.Split(','))
            .GroupBy(row => (Number(row[0]), row[1]))
            .ToDictionary(
                group => group.Key,
                group =>
                {
                    var probabilities = new double[(int)group.Max(row => Number(row[2])) + 1];
                    foreach (var row in group)
                        probabilities[(int)Number(row[2])] = Number(row[3]);
                    return Of(group.Key.Item2, probabilities);
                }
            );

    /// <summary>The largest KS distance over a reference's times, for one species or all of them.</summary>
    public static double Distance(
        Solution solution,
        Dictionary<(double Time, string Species), Distribution> reference,
        string? species = null
    ) =>
        reference
            .Where(entry => species is null || entry.Key.Species == species)
            .Max(entry => solution.At(entry.Key.Time).Marginal(entry.Key.Species).Distance(entry.Value));

    /// <summary>
    /// The largest gap between the cumulative distributions at the counts that the reference lists. So a reference may give
    /// the probability of several counts to the last of them.
    /// </summary>
    public static double DistanceAtSteps(Distribution answer, Distribution reference)
    {
        double gap = 0;
        double largest = 0;
        for (long count = Math.Min(answer.Min, reference.Min); count <= reference.Max; count++)
        {
            gap += answer.Probability(count) - reference.Probability(count);
            largest = reference.Probability(count) > 0 ? Math.Max(largest, Math.Abs(gap)) : largest;
        }
        return largest;
    }

    public static double[] Times(Dictionary<(double Time, string Species), Distribution> reference) =>
        [.. reference.Keys.Select(key => key.Time).Distinct()];

    private static double Number(string text) =>
        text == "inf" ? double.PositiveInfinity : double.Parse(text, CultureInfo.InvariantCulture);
}
