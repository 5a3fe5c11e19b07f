using System.CommandLine;
using Hme.Actors.Connections;
using Hme.Actors.Members;
using Hme.Actors.Storage;
using Hme.Cluster.Options;

namespace Hme.Cluster.Nodes;

/// <summary>The options that say where checkpoints go, and how often.</summary>
internal sealed class StoreOptions
{
    public const string Variable = "HME_DATABASE";

    public ValueOption Database { get; } =
        new(
            "--database",
            "CONNECTION",
            $"A PostgreSQL connection string for checkpoints; {Variable} if absent, or else SQLite."
        );

    public ValueOption Interval { get; } =
        new(
            "--checkpoint-seconds",
            "S",
            "The shortest time between checkpoints, 1 if absent. Costly ones are spaced further."
        );

    public void AddTo(Command command)
    {
        command.Add(Database);
        command.Add(Interval);
    }

    public string? Connection(ParseResult line) => ClusterAccess.Setting(line, Database, Variable);

    public NodeSettings Apply(NodeSettings settings, ParseResult line, string sqliteFolder)
    {
        try
        {
            return settings with
            {
                Database = Connection(line) is { } connection
                    ? Actors.Storage.Database.Postgres(connection)
                    : Actors.Storage.Database.Sqlite(sqliteFolder),
                CheckpointInterval = line.NotNegative(Interval) is { } seconds
                    ? TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue))
                    : settings.CheckpointInterval,
            };
        }
        catch (FormatException failure)
        {
            throw new UsageException(failure.Message);
        }
    }
}
