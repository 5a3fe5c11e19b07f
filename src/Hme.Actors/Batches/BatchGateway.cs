using System.Collections.Concurrent;
using Akka.Actor;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Members;

namespace Hme.Actors.Batches;

/// <summary>Answers the requests about batches that come to one node.</summary>
internal sealed class BatchGateway(ActorSystem system, int maxBatches)
{
    private readonly ConcurrentDictionary<string, BatchStream> streams = [];

    public IMessage Start(StartBatch start)
    {
        if (Membership.Workers(system) is not { Length: > 0 } workers)
            return Refusal.Of(RefusalKind.Busy, "No worker is up.");
        string id = start.Batch.Required().Id;
        Stop(id);
        if (streams.Count >= maxBatches)
            return Refusal.Of(
                RefusalKind.Denied,
                $"The node already runs its limit of {maxBatches} batches. Wait for one to end."
            );
        var stream = streams[id] = new(system, start, workers);
        stream.Stopped.Register(() => streams.TryRemove(new(id, stream)));
        return new Done();
    }

    public async Task<IMessage> Pull(string id) =>
        (streams.TryGetValue(id, out var stream) ? await stream.Pull() : null)
        ?? Refusal.Of(RefusalKind.Unknown, "The batch is not running.");

    public Done Stop(string id)
    {
        streams.GetValueOrDefault(id)?.Dispose();
        return new();
    }
}
