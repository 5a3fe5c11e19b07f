using System.Collections.Immutable;
using Akka.Actor;
using Hme.Actors.Stepping;

namespace Hme.Actors.Tests.Stepping;

public class OneShardPerWorkerTests
{
    [Fact]
    public async Task After_any_joins_and_losses_the_shards_in_use_have_a_worker_each()
    {
        var strategy = new OneShardPerWorker();
        var random = new Random(1);
        var regions = new Dictionary<IActorRef, List<string>>();
        int handOffs = 0;
        for (int change = 0; change < 300; change++)
        {
            if (regions.Count < 2 || (regions.Count < 8 && random.Next(2) == 0))
                regions[new Region(change)] = [];
            else
                regions.Remove(regions.Keys.ElementAt(random.Next(regions.Count)));
            string[] inUse = [.. Enumerable.Range(0, regions.Count).Select(shard => $"{shard}")];
            random.Shuffle(inUse);

            await Allocate(inUse);
            var moving = await strategy.Rebalance(Allocations(), ImmutableHashSet<string>.Empty);
            handOffs += regions.Values.Sum(shards => shards.RemoveAll(moving.Contains));
            await Allocate(inUse);

            Assert.All(regions.Values, shards => Assert.Single(shards.Intersect(inUse)));
        }
        Assert.True(handOffs > 10);

        IImmutableDictionary<IActorRef, IImmutableList<string>> Allocations() =>
            regions.ToImmutableDictionary(region => region.Key, IImmutableList<string> (region) => [.. region.Value]);

        async Task Allocate(string[] wanted)
        {
            foreach (string shard in wanted.Except(regions.Values.SelectMany(shards => shards)).ToList())
                regions[await strategy.AllocateShard(ActorRefs.Nobody, shard, Allocations())].Add(shard);
        }
    }

    private sealed class Region(int number) : MinimalActorRef
    {
        public override ActorPath Path { get; } = ActorPath.Parse($"akka://hme/user/{number}");

        public override IActorRefProvider Provider => null;
    }
}
