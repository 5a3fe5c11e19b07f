using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Hme.Actors.Clients;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Processes;
using Hme.Actors.Tests.Storage;

namespace Hme.Actors.Tests.Faults;

public sealed class FaultTests(ITestOutputHelper output)
{
    private const double PromisedSeconds = 45;

    /// <summary>Schedules follow one another on one cluster, so each also meets what the earlier ones left.</summary>
    private const int SchedulesPerCluster = 20;

    private static readonly TimeSpan BootSpacing = TimeSpan.FromSeconds(6);

    [Fact]
    public Task A_run_struck_by_faults_ends_in_the_same_bytes() =>
        Run(
            clusters: 1,
            [
                (1, [Fault.KillCoordinator, Fault.DatabaseAway, Fault.Leave]),
                (2, [Fault.KillWorkerThenLighthouse]),
                (3, [Fault.DamageCheckpoint]),
            ]
        );

    [Fact]
    public async Task Seeded_schedules_end_in_the_same_bytes()
    {
        string seeds = Environment.GetEnvironmentVariable("HME_FAULT_SEEDS");
        Assert.SkipWhen(
            string.IsNullOrEmpty(seeds),
            "takes many minutes; set HME_FAULT_SEEDS, such as 1-20 or 4,9, to run it"
        );
        var chosen = seeds
            .Split(',')
            .Select(range => Array.ConvertAll(range.Split('-'), int.Parse))
            .SelectMany(ends => Enumerable.Range(ends[0], ends[^1] - ends[0] + 1));

        int clusters = int.Parse(
            Environment.GetEnvironmentVariable("HME_FAULT_CLUSTERS") ?? "1",
            CultureInfo.InvariantCulture
        );

        double[] outages = await Run(clusters, [.. chosen.Select(seed => (seed, new[] { Schedule.Of(seed) }))]);

        Assert.All(outages, seconds => Assert.InRange(seconds, 0, PromisedSeconds));
    }

    [Fact]
    public async Task A_coordinator_in_the_minority_steps_on_but_commits_nothing()
    {
        using var cluster = NewCluster();
        await cluster.Boot(workers: 2);
        int coordinator = await cluster.Coordinator();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });

        // One block, so the job needs no other node to step or to write its parts, and the database stays within reach.
        var submit = new Submit
        {
            Id = ClusterClient.NewJobId(),
            Spec = ByteString.CopyFrom(StoredEnvelope.Pack(Examples.Endless(statesPerActor: null).ToContract())),
        };
        await Wait.For(() => cluster.Ask<JobView>(submit), _ => true, _ => "the job to be accepted");
        await cluster.Job(job => job.Checkpoints > 3, "checkpoints");
        cluster.Network.Severed = [coordinator];
        long before = await Metric("checkpoints");
        await Wait.Until(
            () => cluster[coordinator].Errors.Contains("out of the cluster", StringComparison.Ordinal),
            () => $"the minority to give up:\n{cluster.Logs}"
        );

        Assert.Contains("cannot reach a majority", cluster[coordinator].Errors, StringComparison.Ordinal);
        Assert.InRange(await Metric("checkpoints") - before, 0, 1);
        Assert.True(before > 3);
        await cluster.Job(job => job.ResumedFrom > 0, "the majority to take the job over");

        async Task<long> Metric(string name) =>
            long.Parse(
                Regex
                    .Match(
                        await http.GetStringAsync(
                            $"http://{cluster.Network.Bound(coordinator)}:{ProcessCluster.MetricsPort}/metrics"
                        ),
                        $@"(?m)^hme_{name} (\d+)"
                    )
                    .Groups[1]
                    .Value,
                CultureInfo.InvariantCulture
            );
    }

    private static ProcessCluster NewCluster()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs all of 127/8 on loopback");
        return new(Tables.PostgresConnection());
    }

    /// <summary>A schedule mostly waits for time-outs, so several <paramref name="clusters"/> can share the machine.</summary>
    /// <returns>For each death, the seconds until the job stepped again.</returns>
    private async Task<double[]> Run(int clusters, (int Seed, Fault[] Faults)[] schedules)
    {
        NewCluster().Dispose();
        using var scratch = new Scratch();
        await HmeProcess.Run([.. Schedule.Solve, "--out", scratch["undisturbed"]]);
        var waiting = new ConcurrentQueue<(int Seed, Fault[] Faults)>(schedules);
        var failures = new ConcurrentQueue<string>();
        var outages = new ConcurrentQueue<(Fault Fault, double Seconds)>();

        await Task.WhenAll(Enumerable.Range(0, clusters).Select(lane => Task.Run(() => Lane(lane))));

        foreach (
            var kind in outages.GroupBy(outage => outage.Fault, outage => outage.Seconds).OrderBy(kind => kind.Key)
        )
            output.WriteLine(
                $"{kind.Key}: steps again after {kind.Min():F1} to {kind.Max():F1} s ({kind.Count()} times)"
            );
        Assert.True(failures.IsEmpty, string.Join('\n', failures));
        return [.. outages.Select(outage => outage.Seconds)];

        async Task Lane(int lane)
        {
            await Task.Delay(lane * BootSpacing);
            while (waiting.TryDequeue(out var plan))
            {
                using var cluster = NewCluster();
                await cluster.Boot(Schedule.Workers);
                int ran = 0;
                while (await Passes(cluster, plan) && ++ran < SchedulesPerCluster && waiting.TryDequeue(out plan)) { }
            }
        }

        async Task<bool> Passes(ProcessCluster cluster, (int Seed, Fault[] Faults) plan)
        {
            var schedule = new Schedule(cluster, new(plan.Seed));
            var failure = await Record.ExceptionAsync(async () =>
                Assert.Equal(scratch.Marginals("undisturbed"), await schedule.Run(plan.Faults))
            );
            string outcome = failure is null ? "same bytes" : $"FAILED: {failure.Message}\n{cluster.Logs}";
            output.WriteLine($"seed {plan.Seed}: {outcome}\n{cluster.TakeStory()}");
            schedule.Outages.ForEach(outages.Enqueue);
            if (failure is not null)
                failures.Enqueue($"seed {plan.Seed}: {failure}");
            return failure is null;
        }
    }
}
