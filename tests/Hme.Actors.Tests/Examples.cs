using Hme.Actors.Clients;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;

namespace Hme.Actors.Tests;

/// <summary>Jobs on the example models, and the comparison of a cluster's answer with that of threads.</summary>
internal static class Examples
{
    public static ReactionNetwork Model(string name) => ReactionNetwork.Load(Repository.Example($"{name}.ant"));

    public static JobSpec Job(ReactionNetwork network, double[] times, SolveOptions options) =>
        new(new(network, times, options), null);

    public static JobSpec Gene(int statesPerActor, double time = 1) =>
        Job(
            Model("gene"),
            [time],
            new()
            {
                Slow = ["Goff", "Gon", "M"],
                Order = 4,
                StatesPerBlock = statesPerActor,
            }
        );

    /// <summary>A job that runs for far longer than any test waits.</summary>
    public static JobSpec Endless(int? statesPerActor = 8) =>
        Job(
            ReactionNetwork.Parse("make: => X; 10*(1 + sin(time)); lose: X => ; X; X = 0"),
            [1e4],
            new() { Slow = ["X"], StatesPerBlock = statesPerActor }
        );

    public static async Task<Solution> Solve(this ClusterClient client, JobSpec spec, string id = null)
    {
        await client.Submit(id ??= ClusterClient.NewJobId(), spec, default);
        return (await client.Await(id, null, default).WaitAsync(TimeSpan.FromMinutes(3))).Solution;
    }

    public static async Task<JobView> Job(this ClusterClient client, string id) =>
        (await client.Jobs(default)).Jobs.FirstOrDefault(job => job.Id == id);

    public static byte[] Bytes(Snapshot snapshot) => StoredEnvelope.Pack(snapshot.ToContract());

    /// <summary>Every number of every snapshot, to the bit.</summary>
    public static void AssertSameAsThreads(JobSpec spec, Solution actual)
    {
        var expected = Solver.Solve(spec.Solve.Network, spec.Solve.Times, spec.Solve.Options);
        Assert.Equal(expected.Account.Steps, actual.Account.Steps);
        Assert.Equal(expected.LostProbability, actual.LostProbability);
        Assert.Equal(expected.Snapshots.Select(Bytes), actual.Snapshots.Select(Bytes));
    }
}
