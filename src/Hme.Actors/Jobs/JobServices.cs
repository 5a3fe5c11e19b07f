using Akka.Actor;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Storage;

namespace Hme.Actors.Jobs;

/// <summary>What one coordinator's jobs share.</summary>
internal sealed record JobServices(
    ActorSystem System,
    IActorRef Coordinator,
    NodeSettings Settings,
    NodeMetrics Metrics
)
{
    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public LedgerWriter Ledger { get; } = new(System, Settings.ClusterName, () => Membership.ConfirmMajority(System));

    public JobStore Store(string job) => new(System, job);

    /// <summary>Repeats the work until the database, and a majority of the nodes, are there for it.</summary>
    /// <returns>The task that succeeded.</returns>
    public static async Task<T> Retry<T>(Func<T> work, Action<string> waiting, CancellationToken cancellation)
        where T : Task
    {
        for (; ; await Task.Delay(1000, cancellation))
        {
            try
            {
                var task = work();
                await task.WaitAsync(cancellation);
                return task;
            }
            catch (ClusterException failure)
            {
                waiting(failure.Message);
            }
        }
    }
}
