namespace Hme.Cluster.Results;

/// <summary>The names of the result files, and the rule for which files of a folder a run may replace.</summary>
internal static class ResultFolder
{
    public const string Marginals = "marginals.csv";
    public const string Moments = "moments.csv";
    public const string Joint = "joint.csv";
    public const string ExactJoint = "joint-cme.csv";
    public const string SlowStates = "slow-states.csv";
    public const string Sensitivities = "sensitivities.csv";
    public const string MomentSensitivities = "moment-sensitivities.csv";
    public const string Information = "information.csv";
    public const string Passage = "passage.csv";
    public const string Points = "points.csv";
    public const string Parameters = "parameters.csv";
    public const string Fits = "fits.csv";
    public const string Profiles = "profiles.csv";
    public const string Histograms = "histograms.csv";
    public const string Report = "report.html";
    public const string Summary = "summary.json";

    private static readonly string[] SolveTables = [Marginals, Moments, Joint, ExactJoint, SlowStates];

    /// <summary>A user's own tables may well have these names, so they count as results only where the summary lists them.</summary>
    private static readonly string[] OtherTables =
    [
        Sensitivities,
        MomentSensitivities,
        Information,
        Passage,
        Points,
        Parameters,
        Fits,
        Profiles,
        Histograms,
    ];

    /// <summary>Finds before a run what would keep its results from being written.</summary>
    /// <param name="folder">The value of --out.</param>
    /// <param name="tables">The tables that the run writes besides those of a solve.</param>
    public static void Check(string folder, params string[] tables)
    {
        StagedFolder.CheckWritable(folder);
        foreach (string name in (string[])[.. SolveTables, .. tables, Report, Summary])
        {
            if (Directory.Exists(Path.Combine(folder, name)))
                throw new UsageException($"Cannot write {Path.Combine(folder, name)}: a folder has that name.");
        }
        foreach (string name in tables)
        {
            if (File.Exists(Path.Combine(folder, name)) && !Replaceable(folder).Contains(name))
                throw new UsageException(
                    $"{Path.Combine(folder, name)} is not the result of an earlier run, and would be overwritten. Name another folder with --out."
                );
        }
    }

    /// <summary>The tables of any earlier run in the folder.</summary>
    public static List<string> Replaceable(string folder)
    {
        List<string> names = [.. SolveTables];
        string path = Path.Combine(folder, Summary);
        foreach (string line in File.Exists(path) ? File.ReadAllLines(path) : [])
        {
            if (line.StartsWith("  \"tables\":", StringComparison.Ordinal))
                names.AddRange(
                    Array.FindAll(OtherTables, name => line.Contains($"\"{name}\"", StringComparison.Ordinal))
                );
        }
        return names;
    }

    public static void Write(string folder, FinishedRun run, string report, CancellationToken cancellation) =>
        Write(folder, run.Solution.Snapshots, run.Summary(), report, null, cancellation);

    /// <summary>Writes the tables of <paramref name="snapshots"/>, and the joint of <paramref name="exact"/> where there is one to compare with.</summary>
    public static void Write(
        string folder,
        IReadOnlyList<Snapshot> snapshots,
        JsonObject summary,
        string report,
        IReadOnlyList<Snapshot>? exact,
        CancellationToken cancellation
    )
    {
        using var writer = new ResultWriter(folder, cancellation);
        ResultTables.Marginals(writer.Table(Marginals), snapshots);
        ResultTables.Moments(writer.Table(Moments), snapshots);
        if (snapshots[0].Joint is not null)
            ResultTables.Joint(writer.Table(Joint), snapshots);
        if (exact is not null)
            ResultTables.Joint(writer.Table(ExactJoint), exact);
        if (HaveSlowStates(snapshots))
            ResultTables.SlowStates(writer.Table(SlowStates), snapshots);
        if (snapshots[0].Marginals[0].Sensitivities.Count > 0)
            SensitivityTables.Write(writer, snapshots);
        writer.Commit(summary, report);
    }

    /// <summary>A table with some of the times missing would mislead, so it is written whole or not at all.</summary>
    public static bool HaveSlowStates(IReadOnlyList<Snapshot> snapshots)
    {
        foreach (var snapshot in snapshots)
        {
            if (snapshot.SlowStates is null)
                return false;
        }
        return true;
    }
}
