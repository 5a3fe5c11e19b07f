using Hme.Actors.Contracts;
using Hme.Actors.Tests.Processes;

namespace Hme.Actors.Tests.Storage;

/// <summary>An <c>--actors</c> run is killed, and goes on from what its database holds.</summary>
public sealed class ResumeTests : IDisposable
{
    /// <summary>The output times force enough steps for the run to be caught in the middle.</summary>
    private static readonly string[] Solve =
    [
        "solve",
        Repository.Example("gene.ant"),
        "--slow",
        "Goff,Gon,M",
        "--order",
        "4",
        "--time",
        "0:30:0.02",
        "--species",
        "Gon,M",
        "--states-per-actor",
        "1",
    ];

    private readonly Scratch scratch = new();

    [Fact]
    public async Task A_killed_run_resumes_from_SQLite_to_the_same_bytes()
    {
        Repository.FullRunOnly("takes many seconds");
        var job = await KillAfterTwoCheckpoints(Tables.Sqlite(scratch["out/.hme-resume"]), []);

        await ResumesFrom(job.Checkpoints[0], []);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_killed_run_resumes_from_PostgreSQL_to_the_same_bytes_and_never_shows_the_password(bool pooled)
    {
        string connection = pooled ? Tables.PgBouncerConnection() : Tables.PostgresConnection();
        string password = new Npgsql.NpgsqlConnectionStringBuilder(connection).Password;
        var tables = Tables.Postgres(Tables.PostgresConnection());
        var job = await KillAfterTwoCheckpoints(tables, ["--database", connection]);
        Assert.All(Directory.GetFiles(scratch["out"], "*", SearchOption.AllDirectories), HoldsNoPassword);

        using (var forgetful = new HmeProcess(["resume", scratch["out"]]))
            Assert.Equal(2, await forgetful.Exit());
        string errors = await ResumesFrom(job.Checkpoints[0], new() { ["HME_DATABASE"] = connection });

        Assert.DoesNotContain(password, errors, StringComparison.Ordinal);
        Assert.All(Directory.GetFiles(scratch["out"]), HoldsNoPassword);
        Assert.Equal(0, tables.Rows(job.Id));

        void HoldsNoPassword(string file) =>
            Assert.DoesNotContain(password, File.ReadAllText(file), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_torn_or_corrupt_checkpoint_gives_way_to_the_one_before(bool torn)
    {
        Repository.FullRunOnly("takes many seconds");
        var tables = Tables.Sqlite(scratch["out/.hme-resume"]);
        var job = await KillAfterTwoCheckpoints(tables, []);
        tables.Damage(job.Id, job.Checkpoints[0], torn);

        string errors = await ResumesFrom(job.Checkpoints[1], []);

        Assert.Contains(
            $"cannot use its checkpoint at step {job.Checkpoints[0].View.Step}",
            errors,
            StringComparison.Ordinal
        );
    }

    public void Dispose() => scratch.Dispose();

    private async Task<JobEntry> KillAfterTwoCheckpoints(Tables tables, string[] options)
    {
        using var run = new HmeProcess([
            .. Solve,
            "--actors",
            "--checkpoint-seconds",
            "0",
            "--out",
            scratch["out"],
            "--verbose",
            .. options,
        ]);
        await Wait.Until(
            () => run.Errors.Contains("has started", StringComparison.Ordinal),
            () => $"the job: {run.Errors}"
        );
        string id = run.Errors.Split("job ")[1][..12];
        await Wait.Until(() => tables.Jobs(id) is [{ Checkpoints.Count: > 0 }], () => $"a checkpoint: {run.Errors}");
        await run.CrawlUntil(() => tables.Jobs(id) is [{ Checkpoints.Count: 2 }]);
        run.Kill();
        Assert.False(File.Exists(scratch["out/marginals.csv"]));

        // A server may still commit what the dead process had sent.
        await Task.Delay(500);
        return tables.Jobs(id).Single();
    }

    private async Task<string> ResumesFrom(CheckpointEntry checkpoint, Dictionary<string, string> environment)
    {
        using var resume = new HmeProcess(["resume", scratch["out"], "--verbose"], environment);
        await resume.Succeeds();
        await HmeProcess.Run([.. Solve, "--out", scratch["threads"]]);

        Assert.Contains(
            $"goes on from its checkpoint at step {checkpoint.View.Step}\n",
            resume.Errors,
            StringComparison.Ordinal
        );
        Assert.Equal(scratch.Marginals("threads"), scratch.Marginals("out"));
        Assert.False(Directory.Exists(scratch["out/.hme-resume"]));
        return resume.Errors;
    }
}
