using System.Diagnostics;
using System.Text.Json;

namespace Hme.Actors.Tests.Processes;

/// <summary>A Lighthouse and worker processes, used through the commands alone.</summary>
public sealed class ClusterUpTests : IDisposable
{
    private readonly Scratch scratch = new();
    private string address;

    [Fact]
    public async Task Three_workers_share_the_work_and_write_the_same_bytes_as_threads()
    {
        Repository.FullRunOnly("starts five processes");
        using var up = await Up(nodes: 3);

        foreach (string size in new[] { "1", "32" })
        {
            await HmeProcess.Run([.. CommandTests.Gene, "--states-per-actor", size, "--out", scratch["threads"]]);
            await HmeProcess.Run([
                .. CommandTests.Gene,
                "--states-per-actor",
                size,
                "--out",
                scratch["cluster"],
                "--cluster",
                address,
            ]);
            Assert.Equal(scratch.Marginals("threads"), scratch.Marginals("cluster"));
        }
        var members = await Ask("status", "members");
        var workers = Array.FindAll(members, member => member.GetProperty("role").GetString() == "worker");
        Assert.Equal((4, 3), (members.Length, workers.Length));
        Assert.All(workers, worker =>
            Assert.True(Number(worker, "entitiesStarted") > 0 && Number(worker, "fits") > 0, $"{worker}")
        );

        up.Terminate();
        await up.Succeeds();
        Assert.All(members, member =>
            Assert.Throws<ArgumentException>(() => Process.GetProcessById((int)Number(member, "pid")))
        );
    }

    [Fact]
    public async Task Jobs_shows_the_window_growing_and_a_job_outlives_its_client()
    {
        Repository.FullRunOnly("starts four processes");
        using var up = await Up(nodes: 2);

        // Many output times make the run long enough to watch.
        string[] solve =
        [
            "solve",
            Repository.Example("conversion.ant"),
            "--slow",
            "R1",
            "--order",
            "2",
            "--species",
            "S1",
            "--states-per-actor",
            "1",
            "--time",
            "0:4:0.0025",
        ];
        using var watch = new HmeProcess(["cluster", "jobs", "--cluster", address, "--json", "--watch"]);
        await Wait.Until(() => watch.Output.Length > 0, () => "the watch to begin");
        using (var client = new HmeProcess([.. solve, "--cluster", address, "--out", scratch["cluster"]]))
        {
            await Wait.Until(
                () => client.Errors.Contains("runs on", StringComparison.Ordinal),
                () => "the job to be accepted"
            );
            client.Kill();
        }
        await Wait.Until(
            () => watch.Output.Contains("\"done\"", StringComparison.Ordinal),
            () => $"the job to end: {watch.Output}"
        );

        var seen = watch
            .Output.Split('\n')
            .SelectMany(line => JsonElement.Parse(line).GetProperty("jobs").EnumerateArray())
            .Where(job => Number(job, "actors") > 0)
            .ToList();
        Assert.True(Number(seen[0], "window") < seen.Max(job => Number(job, "window")), watch.Output);
        Assert.All(seen, job => Assert.Equal(Number(job, "window"), Number(job, "actors")));
        await HmeProcess.Run("resume", scratch["cluster"]);
        await HmeProcess.Run([.. solve, "--out", scratch["threads"]]);
        Assert.Equal(scratch.Marginals("threads"), scratch.Marginals("cluster"));
        Assert.Single(await Ask("jobs", "jobs"));

        await HmeProcess.Run("paper", "--time", "0.05", "--cluster", address, "--out", scratch["paper"]);
        await HmeProcess.Run("paper", "--time", "0.05", "--no-actors", "--out", scratch["plain"]);
        Assert.Equal(scratch.Marginals("plain"), scratch.Marginals("paper"));

        using var endless = new HmeProcess([
            "solve",
            Repository.Example("operon.ant"),
            "--slow",
            "M1",
            "--states-per-actor",
            "8",
            "--time",
            "0:1e6:1e3",
            "--cluster",
            address,
            "--out",
            scratch["endless"],
        ]);
        var jobs = await Wait.For(() => Ask("jobs", "jobs"), all => all.Length == 3, _ => "the third job");
        await HmeProcess.Run("cluster", "cancel", jobs[^1].GetProperty("id").GetString(), "--cluster", address);
        Assert.Equal(1, await endless.Exit());
        Assert.Contains("was cancelled", endless.Errors, StringComparison.Ordinal);

        await HmeProcess.Run(
            "cluster",
            "leave",
            $"{Number((await Ask("status", "members"))[^1], "pid")}",
            "--cluster",
            address
        );
        await Wait.For(() => Ask("status", "members"), members => members.Length == 2, _ => "a worker to leave");
    }

    public void Dispose() => scratch.Dispose();

    private static long Number(JsonElement element, string name) => element.GetProperty(name).GetInt64();

    private async Task<HmeProcess> Up(int nodes)
    {
        var up = new HmeProcess(["cluster", "up", "--nodes", $"{nodes}", "--port", "0", "--data", scratch["data"]]);
        address = await up.Ready();
        return up;
    }

    private async Task<JsonElement[]> Ask(string command, string list) =>
        [
            .. JsonElement
                .Parse(await HmeProcess.Run("cluster", command, "--cluster", address, "--json"))
                .GetProperty(list)
                .EnumerateArray(),
        ];
}
