using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Cluster.Results;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Nodes;

/// <summary>All that <c>hme resume</c> needs of a run. It holds the model itself, and never a connection string.</summary>
/// <param name="JobId">The job, on its cluster or in its database.</param>
/// <param name="Spec">What was asked.</param>
/// <param name="Inputs">The command line, for summary.json.</param>
/// <param name="Cluster">The value of --cluster, or null for --actors.</param>
/// <param name="Tls">The folder of the client's certificate.</param>
/// <param name="UsesPostgres">Whether the checkpoints of an --actors run are in PostgreSQL.</param>
internal sealed record ResumeRecord(
    string JobId,
    JobSpec Spec,
    RunInputs Inputs,
    string? Cluster,
    string? Tls,
    bool UsesPostgres
)
{
    /// <exception cref="InvalidDataException">The bytes are damaged, or a later version wrote them.</exception>
    public static ResumeRecord Unpack(byte[] bytes)
    {
        var stored = StoredEnvelope.Unpack<Proto.ResumeRecord>(bytes);
        return new(
            stored.JobId,
            stored.Spec.Required().FromContract().Checked(),
            new(stored.Directory, [.. stored.Arguments]),
            stored.HasCluster ? stored.Cluster : null,
            stored.HasTls ? stored.Tls : null,
            stored.UsesPostgres
        );
    }

    public byte[] Pack()
    {
        var stored = new Proto.ResumeRecord
        {
            JobId = JobId,
            Spec = Spec.ToContract(),
            Directory = Inputs.Directory,
            Arguments = { Inputs.Arguments },
            UsesPostgres = UsesPostgres,
        };
        if (Cluster is not null)
            stored.Cluster = Cluster;
        if (Tls is not null)
            stored.Tls = Tls;
        return StoredEnvelope.Pack(stored);
    }
}

/// <summary>The folder within --out that holds an unfinished run: its record and its SQLite database. One process uses it at a time.</summary>
internal sealed class ResumeFolder : IDisposable
{
    private const string Name = ".hme-resume";

    private readonly string results;
    private readonly bool madeResults;
    private readonly FileStream gate;

    public ResumeFolder(string results)
    {
        (this.results, madeResults) = (results, !Directory.Exists(results));
        Location = Directory.CreateDirectory(Within(results)).FullName;
        try
        {
            gate = new(Path.Combine(Location, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure)
        {
            throw new UsageException($"Another run is using the folder '{results}'.", failure);
        }
    }

    public string Location { get; }

    public static string Within(string results) => Path.Combine(results, Name);

    public static bool HoldsRun(string results) => File.Exists(RecordIn(results));

    /// <exception cref="InvalidDataException">The record is damaged, or another version wrote it.</exception>
    public ResumeRecord Read() => ResumeRecord.Unpack(File.ReadAllBytes(RecordIn(results)));

    /// <summary>Begins a new run, in place of any earlier one.</summary>
    public void Write(ResumeRecord record)
    {
        foreach (string file in Directory.GetFiles(Location).Where(file => file != gate.Name))
            File.Delete(file);
        string staged = Path.Combine(Location, "staged");
        using (var stream = File.Create(staged))
        {
            stream.Write(record.Pack());
            stream.Flush(flushToDisk: true);
        }
        File.Move(staged, RecordIn(results));
    }

    public void Delete()
    {
        gate.Dispose();
        Directory.Delete(Location, recursive: true);
        if (madeResults && Directory.GetFileSystemEntries(results).Length == 0)
            Directory.Delete(results);
    }

    public void Dispose() => gate.Dispose();

    private static string RecordIn(string results) => Path.Combine(Within(results), "ticket");
}
