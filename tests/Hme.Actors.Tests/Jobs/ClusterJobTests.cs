using Hme.Actors.Clients;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Hosting;
using Hme.Actors.Tests.Processes;
using Hme.Actors.Tests.Storage;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Reconstruction;

namespace Hme.Actors.Tests.Jobs;

[Collection(nameof(SmallCluster))]
public class ClusterJobTests(SmallCluster cluster)
{
    private const int Frame = 128_000;

    private readonly ClusterClient client = cluster.Client;
    private readonly Tables tables = Tables.Sqlite(cluster.Folder["data"]);

    [Fact]
    public async Task Jobs_that_run_at_once_each_match_threads_to_the_bit()
    {
        JobSpec[] specs =
        [
            Examples.Gene(1, time: 0.1),
            Examples.Gene(32, time: 0.3),
            Examples.Job(
                ReactionNetwork.Parse(
                    "make: => X; 9; lose: X => ; X; pair: => Y; X; X = 0; Y = 0; at (time > 0.3): X = 2"
                ),
                [0.2, 0.4],
                new()
                {
                    Slow = ["X"],
                    Order = 2,
                    StatesPerBlock = 4,
                }
            ),
        ];

        var solutions = await Task.WhenAll(specs.Select(spec => client.Solve(spec)));

        Assert.All(specs.Zip(solutions), pair => Examples.AssertSameAsThreads(pair.Item1, pair.Item2));
    }

    [Fact]
    public async Task An_automatic_solve_refines_on_the_cluster_as_it_does_on_threads()
    {
        var spec = Examples.Job(Examples.Model("gene"), [1], new() { Method = SolveMethod.Hybrid, Species = ["P"] });

        Examples.AssertSameAsThreads(spec, await client.Solve(spec));
    }

    [Fact]
    public async Task A_single_plan_runs_through_the_remote_engine()
    {
        var compiled = new CompiledPlan(
            new Plan(Examples.Model("conversion"), [0.1], ["R1"])
            {
                Order = 2,
                StatesPerBlock = 1,
                Reported = ["S1"],
                Paper = new(0.002, 1e-6, 30, false),
            }
        );

        var state = await Task.Run(() => new RemoteEngine(client).Run(compiled, null, default));

        Assert.Equal(
            Examples.Bytes(SnapshotAssembly.Snapshots(compiled, new ThreadEngine(1).Run(compiled, null, default))[0]),
            Examples.Bytes(SnapshotAssembly.Snapshots(compiled, state)[0])
        );
    }

    [Fact]
    public async Task A_model_blocks_and_a_result_larger_than_Akkas_default_frame_pass()
    {
        const int Rows = 16_000;
        var start = new StartDistribution(
            ["X"],
            [.. Enumerable.Range(0, Rows).Select(x => new long[] { x })],
            [.. Enumerable.Repeat(1.0 / Rows, Rows)],
            [],
            []
        );
        var network = ReactionNetwork.Parse("make: => X; 1; tick: => Y; 5; X = 0; Y = 0");
        var spec = Examples.Job(
            network,
            [0.5],
            new()
            {
                Slow = ["X"],
                Order = 4,
                Species = ["X"],
                Start = start,
                StatesPerBlock = 4096,
            }
        );

        var solution = await client.Solve(spec);

        Assert.All(
            [
                StoredEnvelope.Pack(spec.ToContract()).Length,
                StoredEnvelope.Pack(solution.ToContract()).Length,
                4096 * 5 * sizeof(double),
            ],
            bytes => Assert.True(bytes > Frame)
        );
        Examples.AssertSameAsThreads(spec, solution);
    }

    [Fact]
    public async Task A_result_of_several_pages_passes()
    {
        var options = new SolveOptions
        {
            Slow = ["X"],
            Start = new(
                [],
                [
                    [],
                ],
                [1],
                ["X"],
                [1e6]
            ),
        };
        var spec = Examples.Job(
            ReactionNetwork.Parse("make: => X; 1; X = 0"),
            [.. Enumerable.Range(1, 60).Select(i => i / 60.0)],
            options
        );

        var solution = await client.Solve(spec);

        Assert.InRange(solution.ToContract().CalculateSize(), 4 << 20, 40 << 20);
        Examples.AssertSameAsThreads(spec, solution);
    }

    [Fact]
    public async Task A_worker_that_joins_in_mid_solve_gets_blocks_each_time()
    {
        Repository.FullRunOnly("starts two more nodes");
        string id = ClusterClient.NewJobId();
        await client.Submit(id, Examples.Endless(statesPerActor: 4), default);

        // The second time, Akka has to hand off the shard that the first worker left behind.
        for (int time = 0; time < 2; time++)
        {
            await Wait.For(() => client.Job(id), job => job.Shards == 2 && job.Step > 0, job => $"two shards: {job}");
            await using var third = new LocalNode(cluster.Worker);
            string address = $"{await third.Joined()}";
            await Wait.For(
                () => client.Status(default),
                view => view.Members.Any(m => m.Address == address && m.Load?.SlowStates > 0),
                view => $"states on the new worker: {view}"
            );
            Assert.NotNull((await client.Job(id)).ResumedFrom);
        }
        await client.Cancel(id, default);
        await Wait.For(() => client.Status(default), view => view.Members.Count == 3, _ => "the worker to leave");
    }

    [Fact]
    public async Task A_growing_window_starts_an_actor_for_each_state_and_pruned_ones_stop()
    {
        string id = ClusterClient.NewJobId();
        var drifting = ReactionNetwork.Parse("make: => X; 50*(1 + sin(time)); X = 0");
        await client.Submit(id, Examples.Job(drifting, [1000], new() { Slow = ["X"], StatesPerBlock = 1 }), default);
        long before = await Sum(load => load.EntitiesStarted);

        var early = await Wait.For(() => client.Job(id), job => job.Window > 0, _ => "a window");
        var late = await Wait.For(
            () => client.Job(id),
            job => job.Window > early.Window && job.Shards == 2,
            _ => "a larger window"
        );
        await Wait.For(
            () => Sum(load => load.EntitiesStarted - load.Entities),
            stopped => stopped > before + 2,
            _ => "pruned entities to stop"
        );
        await client.Cancel(id, default);

        Assert.Equal(late.Window, late.Actors);
        await Wait.For(
            () => Sum(load => load.Entities + load.Shards),
            alive => alive == 0,
            _ => "all entities to stop"
        );
    }

    [Fact]
    public async Task The_database_keeps_a_few_checkpoints_of_a_running_job_and_nothing_of_a_cancelled_one()
    {
        string id = ClusterClient.NewJobId();
        await client.Submit(id, Examples.Endless(), default);
        await Wait.For(() => client.Job(id), job => job.Checkpoints >= 4, job => $"checkpoints: {job}");
        Assert.InRange(tables.Checkpoints(id), 2, 3);
        Assert.InRange(tables.JournalEntries(), 1, 12);

        await client.Cancel(id, default);

        Assert.Contains(
            "cancelled",
            (await Assert.ThrowsAsync<SolveException>(() => client.Await(id, null, default))).Message,
            StringComparison.Ordinal
        );
        await Wait.Until(() => tables.Rows(id) == 0, () => "the job's rows to go");
    }

    [Fact]
    public async Task A_result_waits_for_its_client_and_goes_once_it_is_collected()
    {
        var (id, spec) = (ClusterClient.NewJobId(), Examples.Gene(32, time: 0.1));
        using (var first = new GatewayLink([cluster.Seed], cluster.Certificate("ours/client")))
            await new ClusterClient(first).Submit(id, spec, default);
        await Wait.Until(
            () => tables.Jobs().Any(job => job.Id == id && job.State == JobState.Done) && tables.Rows(id) == 1,
            () => "the result alone to remain"
        );

        Examples.AssertSameAsThreads(spec, await client.Solve(spec, id));
        await client.Release(id, default);

        await Wait.Until(() => tables.Rows(id) == 0, () => "the result to go");
    }

    [Fact]
    public async Task Old_jobs_are_forgotten()
    {
        var tiny = Examples.Job(ReactionNetwork.Parse("X = 1; lose: X => ; X"), [0], new() { Slow = ["X"] });
        string first = ClusterClient.NewJobId();
        await client.Solve(tiny, first);
        for (int i = 0; i < NodeLimits.FinishedJobs; i++)
            await client.Solve(tiny);

        await Wait.For(
            () => client.Jobs(default),
            list => list.Jobs.Count == NodeLimits.FinishedJobs && list.Jobs.All(job => job.Id != first),
            _ => "the oldest job to go"
        );
        Assert.Equal(0, tables.Rows(first));
    }

    [Fact]
    public async Task A_job_beyond_the_limit_is_refused()
    {
        string[] ids = [.. Enumerable.Range(0, SmallCluster.MaxJobs).Select(_ => ClusterClient.NewJobId())];
        foreach (string id in ids)
            await client.Submit(id, Examples.Endless(), default);

        var refusal = await Record.ExceptionAsync(() => client.Solve(Examples.Gene(32)));
        foreach (string id in ids)
            await client.Cancel(id, default);

        Assert.Contains("--max-jobs", Assert.IsType<ClusterException>(refusal).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_bad_option_is_found_on_the_node_and_named()
    {
        var failure = await Assert.ThrowsAsync<ModelException>(() =>
            client.Solve(Examples.Job(Examples.Model("gene"), [1], new() { Slow = ["Nobody"] }))
        );

        Assert.Contains("Nobody", failure.Message, StringComparison.Ordinal);
    }

    private async Task<long> Sum(Func<NodeStatus, long> figure) =>
        (
            await Wait.For(
                () => client.Status(default),
                view => view.Members.All(member => member.Load is not null),
                _ => "every load"
            )
        ).Members.Sum(member => figure(member.Load));
}
