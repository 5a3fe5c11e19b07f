using System.Diagnostics;
using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Tests.Processes;

namespace Hme.Benchmarks.Cluster;

/// <summary>What one solve cost on fresh worker processes of one thread each, after a warm-up.</summary>
/// <param name="Solution">Its answer.</param>
/// <param name="Engine">Its time and totals.</param>
/// <param name="CpuSeconds">The processor time of each worker.</param>
/// <param name="Bytes">The workers' peak working sets, less those that they had when idle before any job.</param>
/// <param name="HaloBytes">All that they sent one another.</param>
/// <param name="CheckpointShare">The share of the run during which a checkpoint was open.</param>
internal sealed record WorkerRun(
    Solution Solution,
    TimedEngine Engine,
    double[] CpuSeconds,
    long Bytes,
    long HaloBytes,
    double CheckpointShare
)
{
    public double BytesPerState => (double)Bytes / Engine.Totals.PeakStates;

    public static async Task<WorkerRun> Measure(
        int workers,
        Func<TimedEngine, Solution> warmUp,
        Func<TimedEngine, Solution> solve
    )
    {
        using var scratch = new Scratch();
        using var up = new HmeProcess([
            "cluster",
            "up",
            "--nodes",
            $"{workers}",
            "--threads",
            "1",
            "--port",
            "0",
            "--data",
            scratch["data"],
        ]);
        using var link = new GatewayLink([HostAndPort.Parse(await up.Ready())], null);
        var client = new ClusterClient(link);
        var engine = new TimedEngine(new RemoteEngine(client));
        await client.Jobs(default);
        int[] ids =
        [
            .. (await client.Status(default))
                .Members.Where(member => member.Threads > 0)
                .Select(member => member.ProcessId),
        ];
        long idle = Each(process => process.WorkingSet64).Sum();

        warmUp(engine);
        var (cpu, halos) = (Each(process => process.TotalProcessorTime.TotalSeconds), await Halos());
        var solution = solve(engine);
        var job = (await client.Jobs(default)).Jobs[^1];
        return new(
            solution,
            engine,
            [.. Each(process => process.TotalProcessorTime.TotalSeconds).Select((seconds, i) => seconds - cpu[i])],
            Each(process => process.PeakWorkingSet64).Sum() - idle,
            await Halos() - halos,
            job.CheckpointSeconds / job.Seconds
        );

        T[] Each<T>(Func<Process, T> figure) => Array.ConvertAll(ids, id =>
            {
                using var process = Process.GetProcessById(id);
                return figure(process);
            });

        async Task<long> Halos() => (await client.Status(default)).Members.Sum(member => member.Load?.HaloBytes ?? 0);
    }

    public override string ToString() =>
        $"{Engine.Seconds:F1} s, processor {string.Join(" + ", CpuSeconds.Select(seconds => $"{seconds:F1}"))} s, {Engine.Totals.PeakStates:N0} states, "
        + $"{Engine.NanosecondsPerDerivative:F1} ns per state and stage, {BytesPerState:F0} bytes per state, checkpoints {CheckpointShare:P1}";
}
