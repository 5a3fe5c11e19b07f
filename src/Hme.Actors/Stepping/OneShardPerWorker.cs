using System.Collections.Immutable;
using System.Globalization;
using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Hme.Actors.Stepping;

/// <summary>
/// With N workers, shards 0 to N−1 are in use, and each gets a worker of its own. Akka's default counts shards, and would
/// take one that is left over from a larger cluster for load.
/// </summary>
internal sealed class OneShardPerWorker : IShardAllocationStrategy
{
    /// <summary>Routes a <see cref="ShardingEnvelope"/> by its entity id, which begins with the shard's number and a dot.</summary>
    public static IMessageExtractor Extractor { get; } = new ShardOfEntityId();

    public Task<IActorRef> AllocateShard(
        IActorRef requester,
        string shardId,
        IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations
    ) =>
        Task.FromResult(
            currentShardAllocations.MaxBy(region => region.Value.Select(Number).DefaultIfEmpty(int.MaxValue).Min()).Key
        );

    /// <summary>Hands off each shard in use that shares its worker with a lower one, as happens when a worker joins.</summary>
    public Task<IImmutableSet<string>> Rebalance(
        IImmutableDictionary<IActorRef, IImmutableList<string>> currentShardAllocations,
        IImmutableSet<string> rebalanceInProgress
    ) =>
        Task.FromResult<IImmutableSet<string>>(
            currentShardAllocations
                .Values.SelectMany(shards => shards.OrderBy(Number).Skip(1))
                .Where(shard => Number(shard) < currentShardAllocations.Count && rebalanceInProgress.Count == 0)
                .ToImmutableHashSet()
        );

    private static int Number(string shard) => int.Parse(shard, CultureInfo.InvariantCulture);

    private sealed class ShardOfEntityId : IMessageExtractor
    {
        public string? EntityId(object message) => null;

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => null;

        public string ShardId(string entityId, object? messageHint = null) => entityId[..entityId.IndexOf('.')];
    }
}
