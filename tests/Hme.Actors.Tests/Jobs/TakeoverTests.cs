using Hme.Actors.Clients;
using Hme.Actors.Contracts;
using Hme.Actors.Hosting;
using Hme.Actors.Jobs;
using Hme.Actors.Monitoring;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Processes;
using Hme.Actors.Tests.Storage;

namespace Hme.Actors.Tests.Jobs;

/// <summary>Coordinators that follow one another on one database.</summary>
public sealed class TakeoverTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly string id = ClusterClient.NewJobId();

    [Fact]
    public async Task A_job_that_outlasts_coordinator_after_coordinator_without_advancing_ends_with_that_cause()
    {
        Repository.FullRunOnly("starts seven actor systems");
        for (int life = 0; life < RetryPolicy.MostLosses; life++)
        {
            await using var doomed = await Start(checkpoints: TimeSpan.MaxValue);
            Assert.Equal(JobState.Running, (await doomed.Client.Submit(id, Examples.Endless(), default)).State);
        }

        await using var last = await Start(checkpoints: TimeSpan.MaxValue);

        Assert.Contains(
            "lost its coordinator",
            (await Assert.ThrowsAsync<SolveException>(() => last.Client.Await(id, null, default))).Message,
            StringComparison.Ordinal
        );
        await Wait.Until(() => Tables.Sqlite(scratch["data"]).Rows(id) == 0, () => "the job's rows to go");
    }

    [Fact]
    public async Task An_automatic_solve_that_is_taken_over_in_mid_refinement_ends_as_on_threads()
    {
        Repository.FullRunOnly("takes many seconds");
        var spec = Examples.Job(
            Examples.Model("gene"),
            [5],
            new()
            {
                Method = SolveMethod.Hybrid,
                Species = ["P"],
                Tolerance = 0.003,
                StatesPerBlock = 4,
            }
        );
        await using (var first = await Start(checkpoints: TimeSpan.Zero))
        {
            await first.Client.Submit(id, spec, default);
            await Wait.Until(() => Tables.Sqlite(scratch["data"]).Rows(id, "plans") > 1, () => "a finished plan");
        }

        await using var second = await Start(checkpoints: TimeSpan.Zero);

        Examples.AssertSameAsThreads(spec, await second.Client.Solve(spec, id));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_superseded_coordinator_can_write_nothing(bool postgres)
    {
        var database = postgres ? Database.Postgres(Tables.PostgresConnection()) : Database.Sqlite(scratch["data"]);
        var tables = postgres ? Tables.Postgres(Tables.PostgresConnection()) : Tables.Sqlite(scratch["data"]);
        await database.Prepare(default);
        using var metrics = new NodeMetrics(new(0));
        await using var node = await ClusterNode.Start(new() { Database = database }, metrics, new(new()));
        using LedgerWriter earlier = new(node.System, id, () => Task.CompletedTask),
            later = new(node.System, id, () => Task.CompletedTask);
        await earlier.Change(jobs => jobs.Add(new() { Id = id, Model = "first" }));
        await later.Change(id, job => job.Model = "second");

        for (int tries = 0; tries < 2; tries++)
            await Assert.ThrowsAsync<ClusterException>(() => earlier.Change(jobs => jobs.Clear()));

        Assert.True(earlier.IsSuperseded);
        Assert.Equal("second", tables.Jobs(id).Single().Model);
    }

    public void Dispose() => scratch.Dispose();

    private Task<EmbeddedCluster> Start(TimeSpan checkpoints) =>
        EmbeddedCluster.Start(
            new()
            {
                Database = Database.Sqlite(scratch["data"]),
                CheckpointInterval = checkpoints,
                Threads = 1,
            },
            default
        );
}
