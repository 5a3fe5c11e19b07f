using System.Globalization;
using static System.FormattableString;

namespace Hme.Benchmarks;

/// <summary>Writes the sampled reference of virus.ant, in the form that <see cref="Distributions.DistanceAtSteps"/> reads.</summary>
internal static class VirusReference
{
    /// <summary>Counts are gathered until they hold this much probability.</summary>
    private const double LeastStep = 0.004;

    private const int LargestCount = 100_000;

    /// <param name="arguments">The number of paths.</param>
    public static void Run(string[] arguments)
    {
        var sampler = new VirusPaths(1);
        var tallies = new long[sampler.Times.Length, sampler.Species.Length, LargestCount];
        long paths = 0;
        for (double wanted = double.Parse(arguments[0], CultureInfo.InvariantCulture); paths < wanted; )
            paths += sampler.Sample((time, species, count) => tallies[time, species, count]++);

        List<string> rows = ["time,species,count,probability"];
        foreach (var (t, time) in sampler.Times.Index())
        {
            foreach (var (i, species) in sampler.Species.Index())
            {
                for (long count = 0, gathered = 0, left = paths; left > 0; count++)
                {
                    gathered += tallies[t, i, count];
                    if (gathered < Math.Min(left, LeastStep * paths))
                        continue;
                    rows.Add(Invariant($"{time},{species},{count},{(double)gathered / paths:0.########}"));
                    (left, gathered) = (left - gathered, 0);
                }
            }
        }
        File.WriteAllLines(Checkout.OwnReference("virus"), rows);
        Console.WriteLine(
            $"{paths:N0} paths; 99% of such samples are within {1.63 / Math.Sqrt(paths):0.0e0} of the truth."
        );
    }
}
