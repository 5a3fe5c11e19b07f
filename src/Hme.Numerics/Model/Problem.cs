using System.Globalization;

namespace Hme.Numerics.Model;

/// <summary>What is asked of a network, checked: the times, the start, and what to report.</summary>
internal sealed class Problem
{
    public const int MaxTimes = 100_000;

    public Problem(
        ReactionNetwork network,
        IReadOnlyList<double> times,
        IReadOnlyList<string>? species,
        (string First, string Second)? joint,
        StartDistribution? start
    )
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(times);
        (Network, Times, Start) = (network, Ordered(times), start ?? StartDistribution.Point);
        var names = network.SpeciesNames;
        Reported = [.. species?.Distinct() ?? names];
        Joint = joint is { } pair ? [pair.First, pair.Second] : [];
        Counters = Array.FindAll(Joint, name => network.IndexOf(name) < 0);
        Require(Reported.Length > 0, species is null ? "The model has no species." : "--species names no species.");
        foreach (string name in Reported)
            Require(names.Contains(name), Unknown("--species", name, "species", names));
        foreach (string name in Joint)
            Require(
                network.IndexOf(name) >= 0 || network.ReactionNames.Contains(name),
                Unknown(
                    "--joint",
                    name,
                    "species or reaction",
                    [.. Array.ConvertAll(network.Species, s => s.Name), .. network.ReactionNames]
                )
            );
        Require(Joint.Length == 0 || Joint[0] != Joint[1], "--joint needs two different names.");
        foreach (string name in (string[])[.. Start.TableSpecies, .. Start.PoissonSpecies])
        {
            Require(
                network.IndexOf(name) >= 0,
                Unknown(
                    "The start distribution",
                    name,
                    "species with a count of its own",
                    Array.ConvertAll(network.Species, s => s.Name)
                )
            );
            Require(
                !network.Species[network.IndexOf(name)].IsBoundary,
                $"The start distribution names '{name}', which is held fixed. Set its value with --set."
            );
        }
    }

    public ReactionNetwork Network { get; }

    /// <summary>Ascending, each once. The last may be infinite, for the limit.</summary>
    public double[] Times { get; }

    public double End => Times[^1];

    public bool AsksForLimit => double.IsInfinity(End);

    public double[] FiniteTimes => AsksForLimit ? Times[..^1] : Times;

    public StartDistribution Start { get; }

    public string[] Reported { get; }

    public string[] Joint { get; }

    public (string, string)? JointPair => Joint is [var first, var second] ? (first, second) : null;

    /// <summary>The reactions whose firings the joint counts.</summary>
    public string[] Counters { get; }

    /// <summary>The same question with the parts given replaced.</summary>
    public Problem With(ReactionNetwork? network = null, double[]? times = null, StartDistribution? start = null) =>
        new(network ?? Network, times ?? Times, Reported, JointPair, start ?? Start);

    public static void Require(bool condition, string message)
    {
        if (!condition)
            throw new ModelException(message);
    }

    public static int Threads(int? wanted, TimeSpan? limit)
    {
        Require(wanted is null or (>= 1 and <= 1024), "--threads lies between 1 and 1024.");
        Require(limit is null || limit.Value > TimeSpan.Zero, "--time-limit must be positive.");
        return wanted ?? Environment.ProcessorCount;
    }

    /// <summary>A token that also ends when the time limit passes.</summary>
    public static CancellationTokenSource Deadline(TimeSpan? limit, CancellationToken cancellation)
    {
        var source = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (limit is { TotalDays: < 40 } span)
            source.CancelAfter(span);
        return source;
    }

    /// <summary>Spells out <c>all</c> and <c>none</c>, unless the model uses those words as names.</summary>
    public string[] SlowNames(IReadOnlyList<string> slow)
    {
        string[] known = [.. Array.ConvertAll(Network.Species, s => s.Name), .. Network.ReactionNames];
        if (slow is ["all" or "none"] && !known.Contains(slow[0]))
            return slow[0] == "none" ? [] : [.. known[..Network.Species.Length], .. Counters];
        foreach (string name in slow)
            Require(
                known.Contains(name),
                Unknown("--slow", name, "species with a count of its own, nor a reaction,", known)
            );
        return [.. slow.Distinct()];
    }

    private static string Unknown(string where, string name, string kind, IReadOnlyList<string> known) =>
        $"{where} names '{name}', which is no {kind} of the model. It has {string.Join(", ", known.Take(20))}{(known.Count > 20 ? " and more" : "")}.";

    private static double[] Ordered(IReadOnlyList<double> times)
    {
        Require(times.Count is > 0 and <= MaxTimes, $"--time needs between 1 and {MaxTimes} output times.");
        var ordered = new List<double>();
        bool ascending = true;
        for (int i = 0; i < times.Count; i++)
        {
            if (!(times[i] >= 0))
                throw new ModelException(
                    string.Create(CultureInfo.InvariantCulture, $"The output time {times[i]} is not a time from 0 on.")
                );
            ascending &= i == 0 || times[i] > times[i - 1];
            ordered.Add(times[i] + 0);
        }
        return ascending ? [.. ordered] : [.. new SortedSet<double>(ordered)];
    }
}
