using System.CommandLine;

namespace Hme.Cluster.Options;

/// <summary>The times, the start, the output and the budgets of a run.</summary>
/// <param name="timeHelp">What --time means, where it is not the output times of a solve.</param>
/// <param name="reportsSpecies">Whether the command takes --species and --joint.</param>
/// <param name="limitHelp">What --time-limit means, where it does not bound the whole run.</param>
internal sealed class RunOptions(string? timeHelp = null, bool reportsSpecies = true, string? limitHelp = null)
{
    private const int MostThreads = 4096;

    /// <summary>About 24 days, the longest wait that a timer takes.</summary>
    private const double LongestLimit = int.MaxValue / 1000;

    private readonly ListOption times = new(
        "--time",
        "5,20|0:50:1",
        timeHelp ?? "The output times: a list, or start:stop:step; inf is the limit. Required."
    );
    private readonly ValueOption folder = OutputFolder();
    private readonly ListOption species = new("--species", "A,B", "Report only these species.");
    private readonly ListOption joint = new(
        "--joint",
        "A,B",
        "Also give the joint distribution of two species, or of two reactions' firing counts."
    );
    private readonly ValueOption startTable = new(
        "--start",
        "FILE.csv",
        "Start from a table of states and their probabilities."
    );
    private readonly ListOption startPoisson = new(
        "--start-poisson",
        "A=5,B=3",
        "Start these species as Poisson counts with these means."
    );
    private readonly ValueOption threads = new("--threads", "N", "The number of threads; one for each core if absent.");
    private readonly ValueOption timeLimit = new(
        "--time-limit",
        "SECONDS",
        limitHelp ?? "Stop after this long, with the best answer so far."
    );

    public static ValueOption OutputFolder() => new("--out", "DIR", "Where the results go.", "results");

    public void AddTo(Command command)
    {
        foreach (
            var option in new Option[] { times, folder, species, joint, startTable, startPoisson, threads, timeLimit }
        )
        {
            if (reportsSpecies || (option != species && option != joint))
                command.Add(option);
        }
    }

    public double[] Times(ParseResult line) =>
        line.Has(times)
            ? OutputTimes.Parse(line.Texts(times))
            : throw new UsageException(
                "--time is missing. Give a list such as --time 5,20, or a range such as --time 0:50:1."
            );

    public double[]? OptionalTimes(ParseResult line) => line.Has(times) ? Times(line) : null;

    public string Folder(ParseResult line) => line.Text(folder)!;

    public string[]? Species(ParseResult line) => line.Names(species);

    public (string, string)? Joint(ParseResult line) =>
        line.Names(joint) switch
        {
            null => null,
            [var first, var second] => (first, second),
            var names => throw new UsageException($"--joint takes two names, as in --joint A,B, not {names.Length}."),
        };

    public StartDistribution? Start(ParseResult line)
    {
        var table = line.Text(startTable) is { } path ? StartDistribution.Load(path) : null;
        return line.Assignments(startPoisson) is { } means
            ? table?.WithPoisson(means) ?? StartDistribution.Poisson(means)
            : table;
    }

    public int? Threads(ParseResult line) => (int?)line.Whole(threads, 1, MostThreads);

    public TimeSpan? TimeLimit(ParseResult line) =>
        line.Positive(timeLimit) switch
        {
            null => null,
            > LongestLimit => throw new UsageException(
                $"--time-limit is at most {LongestLimit} seconds. Leave it out for no limit."
            ),
            var seconds => TimeSpan.FromSeconds(seconds.Value),
        };
}
