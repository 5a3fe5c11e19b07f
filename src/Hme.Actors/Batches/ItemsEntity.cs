using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Stepping;

namespace Hme.Actors.Batches;

/// <summary>
/// The sharded entity that computes a few items of a batch. It is asked again every few seconds. So if its worker is lost
/// or hands it off, Akka starts it elsewhere; and if its gateway is lost, it stops.
/// </summary>
internal sealed class ItemsEntity(BatchWorker worker, NodeMetrics metrics) : UntypedActor, IDisposable
{
    public static readonly TimeSpan AskEvery = TimeSpan.FromSeconds(2);

    private const string Region = "batches";

    private readonly CancellationTokenSource stopping = new();
    private IActorRef? asker;
    private IMessage? answer;

    /// <summary>Workers host the entities; a Lighthouse only finds them.</summary>
    public static void Register(
        AkkaConfigurationBuilder akka,
        NodeSettings settings,
        NodeMetrics metrics,
        BatchOpener opener
    )
    {
        var worker = new BatchWorker(opener, settings.Threads);
        akka.WithActors(
            (system, registry) =>
                registry.Register<ItemsEntity>(
                    settings.IsWorker
                        ? BlockRegion.Start(system, Region, _ => Props.Create(() => new ItemsEntity(worker, metrics)))
                        : ClusterSharding
                            .Get(system)
                            .StartProxy(Region, Membership.WorkerRole, OneShardPerWorker.Extractor)
                )
        );
    }

    /// <summary>Akka calls this when the actor stops.</summary>
    public void Dispose() => stopping.Cancel();

    protected override void PreStart() => Context.SetReceiveTimeout(5 * AskEvery);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case OpenBatch batch:
                worker.Find(batch.Id, batch.Definition);
                Sender.Tell(new Done());
                break;
            case ComputeItems when answer is not null:
                Sender.Tell(answer);
                break;
            case ComputeItems request when worker.Find(request.Id) is { } items:
                if (asker is null)
                {
                    metrics.EntitiesStarted.Add();
                    worker.Compute(items, request.Indices, stopping.Token).PipeTo(Self);
                }
                asker = Sender;
                break;
            case ComputeItems:
                Sender.Tell(Refusal.Of(RefusalKind.Unknown, "The worker lacks the definition."));
                break;
            case ItemResults or Refusal:
                asker.Tell(answer = (IMessage)message);
                break;
            default:
                Context.Stop(Self);
                break;
        }
    }
}
