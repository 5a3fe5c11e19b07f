using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Tests.Processes;
using Hme.Numerics.Questions;
using MathNet.Numerics.Distributions;

namespace Hme.Actors.Tests.Batches;

/// <summary>The program's own batches on worker processes, against the same commands without a cluster.</summary>
public sealed class SweepAndFitTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Fact]
    public async Task A_sweep_whose_worker_is_killed_gives_the_same_bytes_as_one_left_alone()
    {
        Repository.FullRunOnly("starts three processes, and waits for the split brain resolver");
        string[] sweep = ["sweep", Repository.Example("gene.ant"), "--time", "5", "--vary", "ktx=10:49:1"];
        using var lighthouse = new HmeProcess(["lighthouse", "--port", "0"]);
        string address = await lighthouse.Ready();
        using var oldest = await Worker(address);
        using var survivor = await Worker(address);
        using var link = new GatewayLink([HostAndPort.Parse(address)], null);

        // The oldest worker also coordinates the shards.
        using var client = new HmeProcess([.. sweep, "--cluster", address, "--out", scratch["cluster"]]);
        await Wait.For(
            () => new ClusterClient(link).Status(default),
            view => view.Members.Where(member => member.Threads > 0).All(worker => worker.Load?.EntitiesStarted > 1),
            _ => $"both workers to finish a point:\n{client.Errors}"
        );
        oldest.Kill();
        Assert.False(client.HasExited);
        await HmeProcess.Run([.. sweep, "--out", scratch["alone"]]);
        await client.Succeeds();

        AssertSameTables();
    }

    [Fact]
    public async Task Fits_by_group_give_the_same_bytes_on_a_cluster()
    {
        Repository.FullRunOnly("starts a worker");
        File.WriteAllText(scratch["model.ant"], "=> M; k; M => ; M; M = 0; k = 3");
        var random = new Random(1);
        var cells = Enumerable.Range(0, 600).Select(cell => $"g{cell % 6},{Poisson.Sample(random, 2 + (cell % 6))}");
        File.WriteAllLines(scratch["cells.csv"], ["gene,M", .. cells]);
        string[] fit =
        [
            "fit",
            scratch["model.ant"],
            scratch["cells.csv"],
            "--time",
            "inf",
            "--free",
            "k",
            "--by",
            "gene",
        ];
        using var worker = new HmeProcess(["node", "--port", "0", "--data", scratch["data"]]);

        await HmeProcess.Run([.. fit, "--out", scratch["alone"]]);
        await HmeProcess.Run([.. fit, "--cluster", await worker.Ready(), "--out", scratch["cluster"]]);

        AssertSameTables();
    }

    /// <summary>A worker's entities share one solver, and each is cancelled by itself when its shard moves.</summary>
    [Fact]
    public void A_point_that_was_cancelled_while_it_solved_its_neighbour_can_be_solved_again()
    {
        using var cancel = new CancellationTokenSource();

        // Only a point that needs a label asks for its neighbour's.
        var solver = new SweepSolver(Examples.Model("gene"), ["ktx"], Values, [1], new() { ForbidsExact = true });

        Assert.ThrowsAny<OperationCanceledException>(() => solver.Solve(33, cancel.Token));

        Assert.NotNull(solver.Solve(33, default).Solution);

        double[] Values(int index)
        {
            if (index == 0)
                cancel.Cancel();
            return [10 + index];
        }
    }

    public void Dispose() => scratch.Dispose();

    private async Task<HmeProcess> Worker(string address)
    {
        var worker = new HmeProcess(["node", "--cluster", address, "--threads", "1", "--data", scratch["data"]]);
        await worker.Ready();
        return worker;
    }

    private void AssertSameTables()
    {
        string[] tables = [.. Directory.GetFiles(scratch["alone"], "*.csv").Select(Path.GetFileName)];
        Assert.NotEmpty(tables);
        Assert.All(tables, table =>
            Assert.Equal(File.ReadAllBytes(scratch[$"alone/{table}"]), File.ReadAllBytes(scratch[$"cluster/{table}"]))
        );
    }
}
