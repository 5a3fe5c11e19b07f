using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Actors.Clients;

/// <summary>Runs each plan as a job of its own on a cluster. Nothing could resume such a job, so it ends with its caller.</summary>
internal sealed class RemoteEngine(ClusterClient client) : IEngine
{
    public SolveState Run(CompiledPlan compiled, Action<double, long>? progress, CancellationToken cancellation) =>
        Run(compiled.Plan, progress, cancellation).GetAwaiter().GetResult();

    private async Task<SolveState> Run(
        Numerics.Partitioning.Plan plan,
        Action<double, long>? progress,
        CancellationToken cancellation
    )
    {
        string id = ClusterClient.NewJobId();
        await client.Submit(id, new JobSpec(null, plan), cancellation);
        try
        {
            var result = await client.Await(id, view => progress?.Invoke(view.Time, view.Window), cancellation);
            await client.Release(id, cancellation);
            return result.State!;
        }
        catch (OperationCanceledException)
        {
            await client.Cancel(id, CancellationToken.None);
            throw;
        }
    }
}
