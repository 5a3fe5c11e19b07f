using System.Data.Common;
using System.Text;
using Akka.Actor;
using Akka.Hosting;
using Akka.Persistence.Sql.Hosting;
using Hme.Actors.Contracts;
using LinqToDB;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Hme.Actors.Storage;

/// <summary>Where checkpoints go. The connection string may hold a password, so it enters no message, log or configuration text.</summary>
internal sealed class Database(DbConnectionStringBuilder connection, string description)
{
    /// <summary>A frozen node must not keep its locks.</summary>
    private const string IdleTimeout = "-c idle_in_transaction_session_timeout=10000";

    /// <summary>One transaction, so that it passes a pooler. The lock orders workers that start together.</summary>
    private const string ReadIdentity = """
        DO $$ BEGIN
          PERFORM pg_advisory_xact_lock(hashtext('hme_identity'));
          CREATE TABLE IF NOT EXISTS hme_identity AS SELECT md5(random()::text || clock_timestamp()::text) AS id;
        END $$;
        SELECT id FROM hme_identity
        """;

    /// <summary>Write-ahead logging lets several processes share the file; vacuuming gives deleted checkpoints' space back.</summary>
    private const string SetUpSqlite = "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(40);

    public string Description => description;

    /// <summary>Equal only among workers that share the database. <see cref="Prepare"/> finds it.</summary>
    public string Identity { get; private set; } = "";

    public static Database Sqlite(string folder)
    {
        string path = Path.GetFullPath(Path.Combine(folder, "checkpoints.db"));
        return new(new SqliteConnectionStringBuilder { DataSource = path, DefaultTimeout = 20 }, $"SQLite at {path}");
    }

    /// <exception cref="FormatException">The text is not a connection string.</exception>
    public static Database Postgres(string text)
    {
        try
        {
            // Nothing is kept in a session, and a pooler may not see the statement that resets one.
            var server = new NpgsqlConnectionStringBuilder(text) { NoResetOnClose = true };
            ArgumentException.ThrowIfNullOrEmpty(server.Host);
            server.Timeout = Math.Clamp(server.Timeout, 1, 5);
            server.Options ??= IdleTimeout;
            if (!text.Contains("gss", StringComparison.OrdinalIgnoreCase))
                server.GssEncryptionMode = GssEncryptionMode.Disable;
            return new(server, $"PostgreSQL at {server.Host}:{server.Port}");
        }
        catch (SystemException)
        {
            // The parser's own message quotes the text.
            throw new FormatException(
                "The database must be a PostgreSQL connection string, such as Host=db;Database=hme;Username=hme;Password=secret."
            );
        }
    }

    public static ClusterException Away(Exception cause) =>
        new($"The database cannot be used: {cause.GetBaseException().Message}", cause);

    /// <summary>Asks one of Akka.Persistence's actors, and goes on off its thread.</summary>
    public static async Task<object> Ask(IActorRef actor, object request)
    {
        try
        {
            return await actor.Ask(request, Patience).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        }
        catch (AskTimeoutException)
        {
            throw Away(new TimeoutException("it does not answer"));
        }
    }

    /// <summary>Connects once, so that a wrong address or password is reported at the start.</summary>
    /// <exception cref="ClusterException">It cannot be opened.</exception>
    public async Task Prepare(CancellationToken cancellation)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                Identity = await Identify(cancellation);
                return;
            }
            catch (PostgresException refusal)
                when (refusal.SqlState == PostgresErrorCodes.ProtocolViolation
                    && connection is NpgsqlConnectionStringBuilder { Options: IdleTimeout }
                )
            {
                // PgBouncer refuses start-up options. It has idle_transaction_timeout for the same purpose.
                connection.Remove(nameof(NpgsqlConnectionStringBuilder.Options));
            }
            catch (Exception failure)
                when (attempt < 3 && failure is TimeoutException or DbException { IsTransient: true })
            {
                // On a busy machine, loading the driver can use up the first time-out by itself.
            }
            catch (Exception failure) when (failure is not OperationCanceledException)
            {
                throw new ClusterException(
                    $"Cannot open the database ({description}): {failure.GetBaseException().Message}"
                );
            }
        }
    }

    public void Register(AkkaConfigurationBuilder akka)
    {
        // The plugin makes the journal's unique index, which fences off an old coordinator, only if its configuration names the provider.
        string provider =
            connection is SqliteConnectionStringBuilder ? ProviderName.SQLiteMS : ProviderName.PostgreSQL95;
        akka.WithSqlPersistence(new DataOptions().UseConnectionString(provider, connection.ToString()))
            .AddHocon($"akka.persistence.journal.sql.provider-name = \"{provider}\"", HoconAddMode.Prepend);
    }

    /// <summary>Closes the pooled connections to a file, so that it can be deleted.</summary>
    public void Release()
    {
        using var open = Connect();
        if (open is SqliteConnection file)
            SqliteConnection.ClearPool(file);
    }

    private DbConnection Connect() =>
        connection is SqliteConnectionStringBuilder
            ? new SqliteConnection(connection.ToString())
            : new NpgsqlConnection(connection.ToString());

    private async Task<string> Identify(CancellationToken cancellation)
    {
        string? file = (connection as SqliteConnectionStringBuilder)?.DataSource;
        if (file is not null)
            Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        await using var open = Connect();
        await open.OpenAsync(cancellation);
        await using var command = open.CreateCommand();
        command.CommandText = file is null ? ReadIdentity : SetUpSqlite;
        object? stored = await command.ExecuteScalarAsync(cancellation);

        // Only one host can use a SQLite file, so its place tells it from its copies, as nothing in it could.
        return $"{StoredEnvelope.Hash(Encoding.UTF8.GetBytes(file is null ? $"{stored}" : $"{Environment.MachineName}:{file}")):x16}";
    }
}
