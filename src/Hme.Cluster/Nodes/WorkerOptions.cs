using System.CommandLine;
using Hme.Actors.Members;
using Hme.Cluster.Options;

namespace Hme.Cluster.Nodes;

/// <summary>The options of a worker, which <c>cluster up</c> passes on.</summary>
internal sealed class WorkerOptions(string threadsHelp)
{
    private readonly ValueOption data = new(
        "--data",
        "DIR",
        "The folder of the SQLite database; by default one for each cluster port, among your application data."
    );
    private readonly ValueOption name = new(
        "--name",
        "NAME",
        "Keeps apart the jobs of clusters that share a database.",
        "hme"
    );
    private readonly ValueOption maxJobs = new("--max-jobs", "N", "The most jobs that run at once.", "8");
    private readonly ValueOption maxMemory = new(
        "--max-memory",
        "MB",
        "The most memory for a worker's heap; three quarters of the machine's or container's if absent."
    );

    public StoreOptions Store { get; } = new();

    public ValueOption Threads { get; } = new("--threads", "N", threadsHelp);

    public void AddTo(Command command)
    {
        command.Add(Threads);
        Store.AddTo(command);
        foreach (var option in new Option[] { data, name, maxJobs, maxMemory })
            command.Add(option);
    }

    /// <summary>All but the connection string, which does not belong on a command line that others can list.</summary>
    public IEnumerable<string> Arguments(ParseResult line) =>
        new[] { Threads, Store.Interval, data, name, maxJobs, maxMemory }
            .Where(line.Has)
            .SelectMany(option => new[] { option.Name, line.Text(option)! });

    public long? MaxBytes(ParseResult line) => line.Whole(maxMemory, 128, int.MaxValue) << 20;

    public NodeSettings Apply(NodeSettings settings, ParseResult line)
    {
        string cluster = line.Text(name)!;
        if (cluster.Length > 64 || !cluster.All(c => char.IsAsciiLetterOrDigit(c) || c == '-'))
            throw new UsageException("--name takes up to 64 letters, digits and hyphens.");
        string home = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return Store.Apply(
            settings,
            line,
            line.Text(data)
                ?? Path.Combine(home, "hme", $"cluster-{settings.Seeds.FirstOrDefault()?.Port ?? settings.Port}")
        ) with
        {
            ClusterName = cluster,
            Threads = (int?)line.Whole(Threads, 1, 4096) ?? settings.Threads,
            MaxJobs = (int)line.Whole(maxJobs, 1, 256)!,
        };
    }
}
