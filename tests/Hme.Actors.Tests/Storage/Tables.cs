using System.Data.Common;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hme.Actors.Tests.Storage;

/// <summary>Looks into a cluster's database, and damages it, by plain SQL.</summary>
internal sealed class Tables(Func<DbConnection> connect)
{
    /// <summary>The server that .ci/services starts. Skips the calling test without one.</summary>
    public static string PostgresConnection()
    {
        Repository.FullRunOnly("needs a PostgreSQL server");
        string connection = Environment.GetEnvironmentVariable("HME_TEST_POSTGRES");
        Assert.SkipWhen(
            string.IsNullOrEmpty(connection),
            "needs a PostgreSQL server in HME_TEST_POSTGRES, as .ci/services starts it"
        );
        return connection;
    }

    /// <summary>The connection string of a new database on that server, after these statements.</summary>
    public static string NewPostgresDatabase(string statements = "SELECT 1")
    {
        var server = new NpgsqlConnectionStringBuilder(PostgresConnection());
        string name = $"test_{Guid.NewGuid():N}";
        Postgres(server.ToString()).Query($"CREATE DATABASE {name}");
        server.Database = name;
        Postgres(server.ToString()).Query(statements);
        return server.ToString();
    }

    /// <summary>The same database through PgBouncer in transaction mode.</summary>
    public static string PgBouncerConnection()
    {
        string connection = Environment.GetEnvironmentVariable("HME_TEST_PGBOUNCER");
        Assert.SkipWhen(
            string.IsNullOrEmpty(connection),
            "needs PgBouncer in HME_TEST_PGBOUNCER, as .ci/services starts it"
        );
        return connection;
    }

    public static Tables Sqlite(string folder) =>
        new(() =>
            new SqliteConnection($"Data Source={Path.Combine(folder, "checkpoints.db")};Pooling=false;Mode=ReadWrite")
        );

    public static Tables Postgres(string connection) =>
        new(() => new NpgsqlConnection($"{connection};GSS Encryption Mode=Disable"));

    /// <summary>The jobs of the newest ledger of that name, or of the only one; none before the tables exist.</summary>
    public IList<JobEntry> Jobs(string cluster = "%")
    {
        try
        {
            return
                Query(
                    $"SELECT message FROM journal WHERE persistence_id LIKE 'ledger-{cluster}' ORDER BY sequence_number DESC LIMIT 1"
                )
                    is byte[] bytes
                ? StoredEnvelope.Unpack<Ledger>(bytes).Jobs
                : [];
        }
        catch (DbException)
        {
            return [];
        }
    }

    public long Rows(string job, string kind = "%") =>
        (long)Query($"SELECT COUNT(*) FROM snapshot WHERE persistence_id LIKE 'job-{job}-{kind}'");

    public long Checkpoints(string job) =>
        (long)Query(
            $"SELECT COUNT(DISTINCT sequence_number >> 28) FROM snapshot WHERE persistence_id = 'job-{job}-checkpoints'"
        );

    public long JournalEntries() => (long)Query("SELECT COUNT(*) FROM journal");

    /// <summary>Tears a checkpoint by deleting its last part, or else flips a bit in that part.</summary>
    public void Damage(string job, CheckpointEntry checkpoint, bool tear)
    {
        string rows = $"persistence_id = 'job-{job}-checkpoints' AND sequence_number >> 28 = {checkpoint.Serial}";
        string last =
            $"{rows} AND sequence_number = {Query($"SELECT MAX(sequence_number) FROM snapshot WHERE {rows}")}";
        byte[] bytes = (byte[])Query($"SELECT snapshot FROM snapshot WHERE {last}");
        bytes[bytes.Length / 2] ^= 1;
        Query(
            tear ? $"DELETE FROM snapshot WHERE {last}" : $"UPDATE snapshot SET snapshot = @bytes WHERE {last}",
            bytes
        );
    }

    private object Query(string sql, byte[] bytes = null)
    {
        using var connection = connect();
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        if (bytes is not null)
            command.Parameters.Add(
                connection is SqliteConnection
                    ? new SqliteParameter("bytes", bytes)
                    : new NpgsqlParameter("bytes", bytes)
            );
        return command.ExecuteScalar();
    }
}
