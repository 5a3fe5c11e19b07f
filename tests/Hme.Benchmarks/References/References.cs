using System.Globalization;
using static System.FormattableString;

namespace Hme.Benchmarks;

/// <summary>A sampler of one model that shares no code with the solver.</summary>
internal interface IReferencePaths
{
    string[] Species { get; }

    double[] Times { get; }

    /// <summary>Tells each count of some new paths by its time's and its species' places, and returns how many paths.</summary>
    int Sample(Action<int, int, long> record);
}

/// <summary>Writes the sampled references of tests/References, in the form that <see cref="Distributions.DistanceAtSteps"/> reads.</summary>
internal static class References
{
    /// <summary>Counts are gathered until they hold this much probability.</summary>
    private const double LeastStep = 0.004;

    private const int LargestCount = 100_000;

    /// <param name="arguments">The model, and the number of paths.</param>
    public static void Run(string[] arguments)
    {
        IReferencePaths sampler = arguments[0] switch
        {
            "virus" => new VirusPaths(1),
            "toggle" => new TogglePaths(1),
            _ => throw new ArgumentException("The models are toggle and virus."),
        };
        var tallies = new long[sampler.Times.Length, sampler.Species.Length, LargestCount];
        long paths = 0;
        for (double wanted = double.Parse(arguments[1], CultureInfo.InvariantCulture); paths < wanted; )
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
        File.WriteAllLines(Checkout.OwnReference(arguments[0]), rows);
        Console.WriteLine(
            $"{paths:N0} paths; 99% of such samples are within {1.63 / Math.Sqrt(paths):0.0e0} of the truth."
        );
    }
}
