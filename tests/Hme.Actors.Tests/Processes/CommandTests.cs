using System.Net;
using System.Net.Sockets;
using System.Reflection;
using System.Runtime.Loader;
using System.Text.Json;
using Hme.Actors.Connections;

namespace Hme.Actors.Tests.Processes;

/// <summary>The real program, as far as it needs no cluster of processes.</summary>
public sealed class CommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static string[] Gene =>
        ["solve", Repository.Example("gene.ant"), "--slow", "Goff,Gon,M", "--order", "4", "--time", "1"];

    [Theory]
    [InlineData("1")]
    [InlineData("32")]
    public async Task Actors_write_the_same_bytes_as_threads_and_leave_only_results(string size)
    {
        await HmeProcess.Run([.. Gene, "--states-per-actor", size, "--out", scratch["threads"]]);
        await HmeProcess.Run([.. Gene, "--states-per-actor", size, "--out", scratch["actors"], "--actors"]);

        Assert.Equal(scratch.Marginals("threads"), scratch.Marginals("actors"));
        Assert.Equal(Names("threads"), Names("actors"));
    }

    [Fact]
    public void A_solve_without_actors_loads_nothing_of_the_cluster()
    {
        var context = new FreshContext();
        string[] arguments = [.. Gene, "--out", scratch["out"]];

        Assert.Equal(0, context.LoadFromAssemblyName(new("hme")).EntryPoint.Invoke(null, [arguments]));

        string loaded = string.Join(' ', context.Assemblies.Select(assembly => assembly.GetName().Name));
        Assert.Contains("Hme.Numerics", loaded, StringComparison.Ordinal);
        Assert.DoesNotMatch("Akka|Protobuf|Hme.Actors", loaded);
    }

    [Theory]
    [InlineData("node --host 0.0.0.0", "--trusted-network")]
    [InlineData("lighthouse --host 0.0.0.0", "--trusted-network")]
    [InlineData("node --cluster nowhere", "HOST:PORT")]
    [InlineData("node --tls missing", "ca.crt")]
    [InlineData("node --database postgres://me:hunter2@db/hme", "connection string")]
    [InlineData("resume missing", "no interrupted run")]
    public async Task Bad_usage_is_refused_before_anything_starts(string line, string advice)
    {
        using var run = new HmeProcess([.. line.Split(' '), "--verbose"]);

        Assert.Equal(2, await run.Exit());
        Assert.Contains(advice, run.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_absent_or_silent_cluster_is_a_clear_error_within_15_seconds()
    {
        Repository.FullRunOnly("waits for time-outs");
        using var silent = new TcpServer(IPAddress.Loopback, 0, "");
        using var closed = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        string[][] commands =
        [
            ["cluster", "status"],
            ["node", "--data", scratch["data"]],
            [.. Gene, "--out", scratch["out"]],
        ];

        foreach (
            var (address, cause) in new[]
            {
                ($"{closed.LocalEndPoint}", "nothing listens there"),
                ($"127.0.0.1:{silent.Port}", "it does not answer"),
            }
        )
        {
            await Task.WhenAll(
                commands.Select(async command =>
                {
                    using var run = new HmeProcess([.. command, "--cluster", address]);
                    Assert.Equal(1, await run.Exit(seconds: 15));
                    Assert.Contains(
                        $"Cannot reach the cluster at {address}: {cause}",
                        run.Errors,
                        StringComparison.Ordinal
                    );
                })
            );
        }
        Assert.False(Directory.Exists(scratch["out"]));
    }

    [Theory]
    [InlineData("lighthouse --port")]
    [InlineData("lighthouse --port 0 --peer-port")]
    [InlineData("lighthouse --port 0 --metrics-port")]
    [InlineData("cluster up --port")]
    public async Task A_busy_port_is_a_clear_error_within_15_seconds(string line)
    {
        using var taken = new TcpServer(IPAddress.Loopback, 0, "");
        using var run = new HmeProcess([.. line.Split(' '), $"{taken.Port}"]);

        Assert.Equal(1, await run.Exit(seconds: 15));
        Assert.Contains($"127.0.0.1:{taken.Port}: ", run.Errors, StringComparison.Ordinal);
        Assert.Contains("in use", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_job_that_outgrows_a_workers_memory_fails_and_the_worker_lives()
    {
        Repository.FullRunOnly("starts a worker process");
        using var worker = new HmeProcess([
            "node",
            "--port",
            "0",
            "--first",
            "--max-memory",
            "200",
            "--data",
            scratch["data"],
        ]);
        string address = await worker.Ready();
        string[] wide =
        [
            "--slow",
            "M1,M2,M3",
            "--order",
            "2",
            "--time",
            "1",
            "--start-poisson",
            "M1=120,M2=140,M3=160",
            "--max-states",
            "1e9",
        ];

        using var run = new HmeProcess([
            "solve",
            Repository.Example("operon.ant"),
            .. wide,
            "--cluster",
            address,
            "--out",
            scratch["wide"],
        ]);

        Assert.Equal(1, await run.Exit());
        Assert.Contains("--max-memory", run.Errors, StringComparison.Ordinal);
        await HmeProcess.Run([.. Gene, "--cluster", address, "--out", scratch["small"]]);
        using var status = JsonDocument.Parse(
            await HmeProcess.Run("cluster", "status", "--cluster", address, "--json")
        );
        Assert.InRange(
            status.RootElement.GetProperty("members")[0].GetProperty("memoryBytes").GetInt64(),
            1,
            500 << 20
        );
    }

    public void Dispose() => scratch.Dispose();

    private IEnumerable<string> Names(string folder) =>
        Directory.GetFileSystemEntries(scratch[folder]).Select(Path.GetFileName).Order();

    /// <summary>Loads the program's assemblies anew, and so knows which it asks for.</summary>
    private sealed class FreshContext : AssemblyLoadContext
    {
        protected override Assembly Load(AssemblyName name) =>
            Path.Combine(AppContext.BaseDirectory, $"{name.Name}.dll") is var path && File.Exists(path)
                ? LoadFromAssemblyPath(path)
                : null;
    }
}
