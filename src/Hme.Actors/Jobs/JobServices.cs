using Akka.Actor;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Storage;

namespace Hme.Actors.Jobs;

/// <summary>What one coordinator's jobs share.</summary>
internal sealed record JobServices(
    ActorSystem System,
    IActorRef Coordinator,
    NodeSettings Settings,
    NodeMetrics Metrics,
    LedgerWriter Ledger,
    JobStore Store
)
{
    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>Repeats the work until the database, and a majority of the nodes, are there for it.</summary>
    public static async Task<T> Retry<T>(Func<Task<T>> work, Action<string> waiting, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await work().WaitAsync(cancellation);
            }
            catch (ClusterException failure)
            {
                waiting(failure.Message);
            }
            await Task.Delay(1000, cancellation);
        }
    }

    public static Task Retry(Func<Task> work, Action<string> waiting, CancellationToken cancellation) =>
        Retry<bool>(
            async () =>
            {
                await work();
                return true;
            },
            waiting,
            cancellation
        );
}
