namespace Hme.Cluster.Results;

/// <summary>The result files of a run. They replace those of an earlier run all together or not at all; other files are left alone.</summary>
internal static class ResultFolder
{
    public const string Marginals = "marginals.csv";
    public const string Moments = "moments.csv";
    public const string Joint = "joint.csv";
    public const string ExactJoint = "joint-cme.csv";
    public const string SlowStates = "slow-states.csv";
    public const string Report = "report.html";
    public const string Summary = "summary.json";

    /// <summary>The summary comes last, so a script that waits for it finds the rest in place.</summary>
    private static readonly string[] Files = [Marginals, Moments, Joint, ExactJoint, SlowStates, Report, Summary];

    /// <summary>Finds before a run what would keep its results from being written.</summary>
    public static void Check(string folder)
    {
        StagedFolder.CheckWritable(folder);
        foreach (string name in Files)
        {
            if (Directory.Exists(Path.Combine(folder, name)))
                throw new UsageException($"Cannot write {Path.Combine(folder, name)}: a folder has that name.");
        }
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
        using var stage = new StagedFolder(folder);
        Table(Marginals, ResultTables.Marginals, snapshots);
        Table(Moments, ResultTables.Moments, snapshots);
        if (snapshots[0].Joint is not null)
            Table(Joint, ResultTables.Joint, snapshots);
        if (exact is not null)
            Table(ExactJoint, ResultTables.Joint, exact);
        if (HaveSlowStates(snapshots))
            Table(SlowStates, ResultTables.SlowStates, snapshots);
        stage.Write(Report, report);
        stage.Write(Summary, summary + "\n");
        cancellation.ThrowIfCancellationRequested();
        stage.Commit(Files);

        void Table(string name, Action<CsvWriter, IReadOnlyList<Snapshot>> rows, IReadOnlyList<Snapshot> source)
        {
            using var stream = stage.Create(name);
            var csv = new CsvWriter(stream, cancellation);
            rows(csv, source);
            csv.Flush();
        }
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
