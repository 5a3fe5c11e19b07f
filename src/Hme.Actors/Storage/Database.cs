using System.Data.Common;
using Akka.Hosting;
using Akka.Persistence.Sql.Hosting;
using LinqToDB;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hme.Actors.Storage;

/// <summary>Where checkpoints go. The connection string may hold a password, so it enters no message, log or configuration text.</summary>
internal sealed class Database
{
    private readonly string connectionString;
    private readonly string? file;

    private Database(string connectionString, string? file, string description, string identity)
    {
        this.connectionString = connectionString;
        this.file = file;
        Description = description;
        Identity = $"{StoredEnvelope.Hash(System.Text.Encoding.UTF8.GetBytes(identity)):x16}";
    }

    public string Description { get; }

    /// <summary>Differs between workers that cannot be sharing a database.</summary>
    public string Identity { get; }

    public static Database Sqlite(string folder)
    {
        string path = Path.GetFullPath(Path.Combine(folder, "checkpoints.db"));
        var connection = new SqliteConnectionStringBuilder { DataSource = path, DefaultTimeout = 20 };
        return new(connection.ToString(), path, $"SQLite at {path}", $"{Environment.MachineName}:{path}");
    }

    /// <exception cref="FormatException">The text is not a connection string.</exception>
    public static Database Postgres(string connectionString)
    {
        const string Advice =
            "The database must be a PostgreSQL connection string, such as Host=db;Database=hme;Username=hme;Password=secret.";
        NpgsqlConnectionStringBuilder connection;
        try
        {
            connection = new(connectionString);
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            // The parser's own message quotes the text.
            throw new FormatException(Advice);
        }
        if (string.IsNullOrEmpty(connection.Host))
            throw new FormatException(Advice);
        connection.Timeout = Math.Clamp(connection.Timeout, 1, 5);
        if (!connectionString.Contains("gss", StringComparison.OrdinalIgnoreCase))
            connection.GssEncryptionMode = GssEncryptionMode.Disable;
        // A frozen node must not keep its locks.
        connection.Options ??= "-c idle_in_transaction_session_timeout=10000";
        return new(
            connection.ToString(),
            null,
            $"PostgreSQL at {connection.Host}:{connection.Port}",
            connection.Database ?? connection.Username ?? ""
        );
    }

    public static ClusterException Away(Exception cause) =>
        new($"The database cannot be used: {cause.GetBaseException().Message}", cause);

    /// <summary>Connects once, so that a wrong address or password is reported at the start.</summary>
    /// <exception cref="ClusterException">It cannot be opened.</exception>
    public async Task Prepare(CancellationToken cancellation)
    {
        try
        {
            if (file is not null)
                Directory.CreateDirectory(Path.GetDirectoryName(file)!);
            await using DbConnection connection = file is null
                ? new NpgsqlConnection(connectionString)
                : new SqliteConnection(connectionString);
            await Open(connection, cancellation);
            await using var command = connection.CreateCommand();
            // Write-ahead logging lets several processes share the file; vacuuming gives deleted checkpoints' space back.
            command.CommandText = file is null ? "SELECT 1" : "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL";
            await command.ExecuteNonQueryAsync(cancellation);
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            throw new ClusterException(
                $"Cannot open the database ({Description}): {failure.GetBaseException().Message}"
            );
        }
    }

    public void Register(AkkaConfigurationBuilder akka)
    {
        // The plugin makes the journal's unique index, which fences off an old coordinator, only if its configuration names the provider.
        string provider = file is null ? ProviderName.PostgreSQL95 : ProviderName.SQLiteMS;
        akka.WithSqlPersistence(new DataOptions().UseConnectionString(provider, connectionString))
            .AddHocon($"akka.persistence.journal.sql.provider-name = \"{provider}\"", HoconAddMode.Prepend);
    }

    /// <summary>Closes the pooled connections to a file, so that it can be deleted.</summary>
    public void Release()
    {
        if (file is null)
            return;
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
    }

    /// <summary>On a busy machine, loading the driver can use up the first time-out by itself.</summary>
    private static async Task Open(DbConnection connection, CancellationToken cancellation)
    {
        try
        {
            await connection.OpenAsync(cancellation);
        }
        catch (Exception failure) when (failure is TimeoutException or DbException { IsTransient: true })
        {
            await connection.OpenAsync(cancellation);
        }
    }
}
