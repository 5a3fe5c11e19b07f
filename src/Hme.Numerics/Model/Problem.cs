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
        Times = Ordered(times);
        string[] counts = Array.ConvertAll(network.Species, s => s.Name);
        string[] reportable = [.. network.SpeciesNames, .. network.ObservableNames];
        string[] countable = [.. reportable, .. network.ReactionNames];
        Reported = species is null
            ? [.. network.SpeciesNames]
            :
            [
                .. species
                    .Select(name => Find(network, "--species", name, "species or observable", reportable))
                    .Distinct(),
            ];
        Require(Reported.Length > 0, species is null ? "The model has no species." : "--species names no species.");
        Joint = joint is { } pair
            ? Array.ConvertAll([pair.First, pair.Second], name =>
                Find(network, "--joint", name, "species, observable or reaction", countable)
            )
            : [];
        Require(Joint.Length == 0 || Joint[0] != Joint[1], "--joint needs two different names.");
        Counters = Array.FindAll(Joint, name => Array.IndexOf(reportable, name) < 0);
        Start = Matched(start ?? StartDistribution.Point, network, counts);
        Require(
            !(network.HasRateRules && AsksForLimit),
            "A rate rule reads the clock, so the model has no limit at --time inf. Give a finite time."
        );

        // A path would search a trigger such as time >= due again after every jump.
        if (
            network.HasRateRules
            || (!AsksForLimit && Array.Exists(network.Events, e => Timeline.MixesTimeAndCounts(e.Trigger)))
        )
            network = ScheduledParameters.Remove(network, End);
        foreach (string name in Joint)
            network = CountedRules.AsSpecies(network, name);
        Network = network;
    }

    /// <summary>The model, with rate rules integrated up to the end, and the joint's rules as species.</summary>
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
        return
        [
            .. slow.Select(name =>
                    Find(Network, "--slow", name, "species with a count of its own, nor a reaction,", known)
                )
                .Distinct(),
        ];
    }

    /// <summary>The identifier that an option means by a name or a display name.</summary>
    private static string Find(
        ReactionNetwork network,
        string where,
        string name,
        string kind,
        string[] known,
        bool anyCase = false
    )
    {
        const int MostListed = 20;
        if (network.Names.Find(name, known, anyCase) is var id && Array.IndexOf(known, id) >= 0)
            return id;
        network.CheckRule(name);
        throw new ModelException(
            $"{where} names {Wording.Quote(name)}, which is no {kind} of the model. It has {string.Join(", ", known.Take(MostListed).Select(network.Names.Short))}{(known.Length > MostListed ? " and more" : "")}."
        );
    }

    private static StartDistribution Matched(StartDistribution start, ReactionNetwork network, string[] counts)
    {
        foreach (var (column, fault) in start.NoteColumns)
            Require(Array.IndexOf(counts, network.Names.Find(column, counts, anyCase: true)) < 0, fault);
        var seen = new HashSet<string>();
        return start.Renamed(name =>
        {
            string id = Find(
                network,
                "The start distribution",
                name,
                "species with a count of its own",
                counts,
                anyCase: true
            );
            Require(
                !network.Species[network.IndexOf(id)].IsBoundary,
                $"The start distribution names {network.Names.Quote(id)}, which is held fixed. Set its value with --set."
            );
            Require(seen.Add(id), $"The start distribution names {network.Names.Quote(id)} twice. Keep one.");
            return id;
        });
    }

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
