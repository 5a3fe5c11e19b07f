namespace Hme.Cluster.Results;

/// <summary>Writes a run's files aside. They replace those of an earlier run all together or not at all.</summary>
internal sealed class ResultWriter(string folder, CancellationToken cancellation) : IDisposable
{
    private readonly StagedFolder stage = new(folder);
    private readonly Dictionary<string, (Stream File, CsvWriter Csv)> tables = [];

    /// <summary>The writer of one table, which is created at its first use.</summary>
    public CsvWriter Table(string name)
    {
        if (!tables.TryGetValue(name, out var table))
        {
            var file = stage.Create(name);
            tables[name] = table = (file, new(file, cancellation));
        }
        return table.Csv;
    }

    /// <summary>The summary comes last, so a script that waits for it finds the rest in place.</summary>
    public void Commit(JsonObject summary, string report)
    {
        foreach (var (file, csv) in tables.Values)
        {
            csv.Flush();
            file.Dispose();
        }
        stage.Write(ResultFolder.Report, report);
        stage.Write(ResultFolder.Summary, summary.Add("tables", tables.Keys) + "\n");
        cancellation.ThrowIfCancellationRequested();
        var names = ResultFolder.Replaceable(folder);
        foreach (string name in tables.Keys)
        {
            if (!names.Contains(name))
                names.Add(name);
        }
        stage.Commit([.. names, ResultFolder.Report, ResultFolder.Summary]);
    }

    public void Dispose()
    {
        foreach (var (file, _) in tables.Values)
            file.Dispose();
        stage.Dispose();
    }
}
