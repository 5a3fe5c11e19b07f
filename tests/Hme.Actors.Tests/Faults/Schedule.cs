using System.Diagnostics;
using Hme.Actors.Contracts;
using Hme.Actors.Tests.Processes;

namespace Hme.Actors.Tests.Faults;

internal enum Fault
{
    KillWorker,
    KillCoordinator,
    KillLighthouse,
    FreezeBriefly,
    FreezeWorker,
    FreezeCoordinator,
    Join,
    Leave,
    CoordinatorLeaves,
    PartitionWorker,
    PartitionCoordinatorAndLighthouse,
    LoseMessages,
    DatabaseAway,
    KillWhileDatabaseAway,
    RestartAll,
    DamageCheckpoint,
    KillTwo,
    KillWorkerThenLighthouse,
    KillMajority,
    DatabaseAwayForAMinute,
}

/// <summary>One job on a Lighthouse and three or more workers, struck by one fault after another. A slow network keeps it running until all have struck.</summary>
internal sealed class Schedule(ProcessCluster cluster, Random random)
{
    public const int Workers = 3;

    private static readonly TimeSpan SlowNetwork = TimeSpan.FromMilliseconds(60);

    /// <summary>The output times force at least 120 steps, and put fits in the way of the faults.</summary>
    public static string[] Solve =>
        [
            "solve",
            Repository.Example("gene.ant"),
            "--slow",
            "Goff,Gon,M",
            "--order",
            "4",
            "--time",
            "0:0.6:0.005",
            "--states-per-actor",
            "2",
        ];

    /// <summary>For each death, the seconds until the job stepped again.</summary>
    public List<(Fault Fault, double Seconds)> Outages { get; } = [];

    /// <summary>The faults go round the list, so that any run of that many seeds has them all. The seed also picks their moments, nodes and lengths.</summary>
    public static Fault Of(int seed) => (Fault)(seed % Enum.GetValues<Fault>().Length);

    /// <returns>The bytes of marginals.csv.</returns>
    public async Task<byte[]> Run(Fault[] faults)
    {
        using var scratch = new Scratch();
        cluster.Network.Latency = SlowNetwork / 10;
        using var client = new HmeProcess([.. Solve, "--cluster", cluster.Seed, "--out", scratch["out"]]);
        int lead = random.Next(2, 20);
        await cluster.Job(job => job.State == JobState.Running && job.Step >= lead, "the first steps");
        cluster.Network.Latency = SlowNetwork;
        foreach (var fault in faults)
        {
            await Healthy();
            await Task.Delay(random.Next(1000));
            cluster.Tell(
                $"{fault} at step {(await cluster.Job(job => job.State == JobState.Running, "a running job")).Step}"
            );
            await Strike(fault);
        }
        await Healthy();
        cluster.Tell($"whole again at step {(await cluster.Job(_ => true, "the job")).Step}");
        cluster.Network.Latency = TimeSpan.Zero;

        // Only a client that found no node at all may have given up.
        if (
            await client.Exit(seconds: 300) != 0
            && faults.Any(fault => fault is Fault.RestartAll or Fault.DamageCheckpoint or Fault.KillMajority)
        )
            await HmeProcess.Run("resume", scratch["out"]);
        else
            await client.Succeeds();
        cluster.Tell("done");
        while (cluster.Workers.Length > Workers)
            await cluster.Leave(cluster.Workers[^1]);
        return scratch.Marginals("out");
    }

    private async Task Strike(Fault fault)
    {
        int coordinator = await cluster.Coordinator();
        int worker = random.GetItems([.. cluster.Workers.Except([coordinator])], 1)[0];
        await (
            fault switch
            {
                Fault.KillWorker => Kill(worker, fault),
                Fault.KillCoordinator => Kill(coordinator, fault),
                Fault.KillLighthouse => KillLighthouse(worker),
                Fault.FreezeBriefly => Pause(
                    cluster[random.GetItems(cluster.Workers, 1)[0]],
                    Task.Delay(random.Next(1000, 8000))
                ),
                Fault.FreezeWorker => Freeze(worker, fault),
                Fault.FreezeCoordinator => Freeze(coordinator, fault),
                Fault.Join => cluster[cluster.AddWorker()].Ready(),
                Fault.Leave => Leave(worker),
                Fault.CoordinatorLeaves => Leave(coordinator),
                Fault.PartitionWorker => Partition([worker], ProcessCluster.Lighthouse, fault),
                Fault.PartitionCoordinatorAndLighthouse => Partition(
                    [coordinator, ProcessCluster.Lighthouse],
                    worker,
                    fault
                ),
                Fault.LoseMessages => LoseMessages(),
                Fault.DatabaseAway => DatabaseAway(TimeSpan.Zero),
                Fault.DatabaseAwayForAMinute => DatabaseAway(TimeSpan.FromMinutes(1)),
                Fault.KillTwo => KillTwo(
                    random.GetItems([worker, coordinator, ProcessCluster.Lighthouse], 1)[0],
                    null,
                    random.Next(10_000)
                ),
                Fault.KillWorkerThenLighthouse => KillTwo(worker, ProcessCluster.Lighthouse, random.Next(4500, 6500)),
                Fault.KillMajority => KillMajority(),
                Fault.KillWhileDatabaseAway => KillWhileDatabaseAway(random.Next(2) == 0 ? worker : coordinator),
                _ => RestartAll(damage: fault == Fault.DamageCheckpoint),
            }
        );
    }

    /// <summary>Every worker holds a shard, steps, and has a part in a new checkpoint.</summary>
    private async Task Healthy()
    {
        await cluster.Whole();
        var stepping = await Stepping(cluster.Workers.Length);
        await cluster.Job(job => job.LastCheckpoint?.Step >= stepping.Step - 1, "a new checkpoint");
        await Wait.For(
            () => cluster.Whole(),
            view => view.Members.Count(member => member.Load?.Entities > 0) == cluster.Workers.Length,
            _ => "entities on every worker"
        );
    }

    private async Task<JobView> Stepping(int shards)
    {
        long last = long.MaxValue;
        return await cluster.Job(Advances, $"steps on {shards} shards");

        bool Advances(JobView job)
        {
            Assert.True(job.State == JobState.Running, $"The job ended too soon: {job}");
            long before = last;
            last = job.Shards == shards && job.Waiting is null ? job.Step : long.MaxValue;
            return last != long.MaxValue && last > before;
        }
    }

    private async Task GoesOn(int shards, Fault fault)
    {
        var clock = Stopwatch.StartNew();
        var job = await Stepping(shards);
        Outages.Add((fault, clock.Elapsed.TotalSeconds));
        cluster.Tell($"steps again, from step {job.ResumedFrom}");
        Assert.NotNull(job.ResumedFrom);
    }

    private async Task Kill(int node, Fault fault)
    {
        cluster.Kill(node);
        await GoesOn(cluster.Workers.Length, fault);
        cluster.AddWorker();
    }

    private async Task KillLighthouse(int observer)
    {
        cluster.Kill(ProcessCluster.Lighthouse);
        cluster.Observer = observer;
        await Stepping(cluster.Workers.Length);
        if (random.Next(2) == 0)
            await cluster.Whole();
        await cluster.Start(ProcessCluster.Lighthouse).Ready();
        cluster.Observer = ProcessCluster.Lighthouse;
    }

    private static async Task Pause(HmeProcess process, Task until)
    {
        process.Freeze();
        await until;
        process.Wake();
    }

    private Task Freeze(int node, Fault fault) => Pause(cluster[node], GoesOn(cluster.Workers.Length - 1, fault));

    private async Task Leave(int node)
    {
        await cluster.Leave(node);
        Assert.NotNull((await Stepping(cluster.Workers.Length)).ResumedFrom);
        cluster.AddWorker();
    }

    private async Task Partition(int[] minority, int observer, Fault fault)
    {
        if (cluster.Workers.Length + 1 <= 2 * minority.Length)
        {
            cluster.AddWorker();
            await Healthy();
        }
        (cluster.Observer, cluster.Network.Severed) = (observer, minority);
        await GoesOn(cluster.Workers.Except(minority).Count(), fault);
        await Task.Delay(random.Next(8000));
        (cluster.Observer, cluster.Network.Severed) = (ProcessCluster.Lighthouse, []);
    }

    private async Task LoseMessages()
    {
        int before = (await Stepping(cluster.Workers.Length)).Recoveries;
        cluster.Network.Reset(database: false);
        await cluster.Job(job => job.Recoveries > before, "the loss to be noticed");
    }

    /// <summary>Of five members three are left, and go on without help.</summary>
    private async Task KillTwo(int first, int? second, int millisecondsApart)
    {
        while (cluster.Workers.Length < 4)
        {
            cluster.AddWorker();
            await Healthy();
        }
        second ??= random.GetItems([.. cluster.Nodes.Except([first])], 1)[0];
        cluster.Observer = cluster.Workers.Except([first, second.Value]).First();
        cluster.Tell($"nodes {first} and {second} die {millisecondsApart} ms apart");
        cluster.Kill(first);
        await Task.Delay(millisecondsApart);
        cluster.Kill(second.Value);
        await GoesOn(cluster.Workers.Length, Fault.KillTwo);
        await cluster.Whole();
        if (!cluster.Nodes.Contains(ProcessCluster.Lighthouse))
            await cluster.Start(ProcessCluster.Lighthouse).Ready();
        cluster.Observer = ProcessCluster.Lighthouse;
        if (cluster.Workers.Length < 3)
            cluster.AddWorker();
    }

    /// <summary>One member is left, which downs itself. The others come back in any order, the Lighthouse perhaps last.</summary>
    private async Task KillMajority()
    {
        int[] nodes = cluster.Nodes;
        random.Shuffle(nodes);
        cluster.Tell($"node {nodes[0]} is left");
        Array.ForEach(nodes[1..], cluster.Kill);
        await Task.Delay(random.Next(20_000));
        cluster.Network.HoldsLedger = true;
        foreach (int node in nodes[1..])
        {
            cluster.Start(node);
            await Task.Delay(random.Next(1500));
        }
        await cluster.Whole();
        cluster.Network.HoldsLedger = false;
        Assert.NotNull((await Stepping(cluster.Workers.Length)).ResumedFrom);
    }

    private async Task DatabaseAway(TimeSpan least)
    {
        var outage = Task.Delay(least);
        cluster.Network.SetDatabaseAway(true);
        await cluster.Job(
            job =>
                job.Notices is [.., var last]
                && last.Contains("could not write a checkpoint", StringComparison.Ordinal),
            "a failed checkpoint"
        );
        await Stepping(cluster.Workers.Length);

        // The job must not run out of steps meanwhile.
        cluster.Network.Latency = 5 * SlowNetwork;
        await outage;
        cluster.Network.Latency = SlowNetwork;
        cluster.Network.SetDatabaseAway(false);
    }

    private async Task KillWhileDatabaseAway(int node)
    {
        cluster.Network.SetDatabaseAway(true);
        cluster.Kill(node);
        await cluster.Whole();
        await Task.Delay(5000);
        cluster.Network.SetDatabaseAway(false);
        Assert.NotNull((await Stepping(cluster.Workers.Length)).ResumedFrom);
        cluster.AddWorker();
    }

    private async Task RestartAll(bool damage)
    {
        await Wait.Until(
            () => cluster.Tables.Jobs(cluster.Name) is [.., { Checkpoints.Count: 2 }],
            () => "two checkpoints"
        );
        int[] nodes = [.. cluster.Workers, ProcessCluster.Lighthouse];
        Array.ForEach(nodes, cluster.Kill);
        await Task.Delay(random.Next(1000, 12_000));
        var stored = cluster.Tables.Jobs(cluster.Name)[^1];
        if (damage)
            cluster.Tables.Damage(stored.Id, stored.Checkpoints[0], tear: random.Next(2) == 0);

        // The first worker to join would be alone with the job, and with no network to slow it would finish at once.
        cluster.Network.HoldsLedger = true;
        await cluster.Start(ProcessCluster.Lighthouse).Ready();
        foreach (int node in nodes[..^1])
            cluster.Start(node);
        await cluster.Whole();
        await Task.Delay(2000);
        cluster.Network.HoldsLedger = false;
        string expected = $"goes on from its checkpoint at step {stored.Checkpoints[damage ? 1 : 0].View.Step}";
        await cluster.Job(
            job => job.Notices.Any(notice => notice.EndsWith(expected, StringComparison.Ordinal)),
            expected
        );
    }
}
