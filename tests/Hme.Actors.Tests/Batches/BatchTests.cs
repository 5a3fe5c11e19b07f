using Hme.Actors.Batches;
using Hme.Actors.Tests.Hosting;
using Hme.Actors.Tests.Processes;

namespace Hme.Actors.Tests.Batches;

[Collection(nameof(SmallCluster))]
public class BatchTests(SmallCluster cluster)
{
    [Fact]
    public async Task Cheap_items_travel_in_groups_and_each_worker_opens_a_large_definition_once()
    {
        const int Count = 20_000;
        HashItems.Opened.Clear();
        long before = await EntitiesStarted();

        await AssertComputes(new byte[30 << 20], [.. Enumerable.Range(0, Count).Select(i => 3 * i)], _ => { });

        Assert.Equal(2, HashItems.Opened.Count(items => items.Computed > 0));
        Assert.Equal(Count, HashItems.Opened.Sum(items => items.Computed));
        Assert.InRange(await EntitiesStarted() - before, 2, Count / 10);
    }

    [Fact]
    public async Task A_worker_that_joins_gets_items_and_one_that_dies_changes_no_result()
    {
        Repository.FullRunOnly("waits for the split brain resolver");
        HashItems.Opened.Clear();
        await using var third = new LocalNode(cluster.Worker);
        using var killed = new ManualResetEventSlim();

        // The client's pulls set the pace, so the batch cannot end before the third worker has worked and died.
        await AssertComputes([5], [.. Enumerable.Range(0, 3000)], done =>
        {
            if (done == 1)
                third.Joined().Wait();
            if (!killed.IsSet && HashItems.Opened.Count(items => items.Computed > 0) == 3)
            {
                third.Crash().Wait();
                killed.Set();
            }
        });

        Assert.True(killed.IsSet);
        await Wait.For(
            () => cluster.Client.Status(default),
            view => view.Members.Count == 3,
            _ => "the dead worker to be removed"
        );
    }

    [Fact]
    public async Task A_definition_or_an_item_that_throws_ends_the_batch_with_its_cause()
    {
        var refused = await Assert.ThrowsAsync<ModelException>(() =>
            cluster.Client.RunBatch([], [1], (_, _) => { }, default)
        );
        var failed = await Assert.ThrowsAsync<ClusterException>(() =>
            cluster.Client.RunBatch([0], [1, HashItems.Throwing], (_, _) => { }, default)
        );

        Assert.Equal("The batch is empty.", refused.Message);
        Assert.Contains("boom", failed.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_cancelled_batch_stops_on_the_workers()
    {
        HashItems.Opened.Clear();
        using var cancel = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            cluster.Client.RunBatch([20], Enumerable.Range(0, 100_000), (_, _) => cancel.Cancel(), cancel.Token)
        );

        await Wait.For(Growth, more => more == 0, more => $"the workers to stop, not to compute {more} more");

        static async Task<int> Growth()
        {
            int before = HashItems.Opened.Sum(items => items.Computed);
            await Task.Delay(500);
            return HashItems.Opened.Sum(items => items.Computed) - before;
        }
    }

    private async Task AssertComputes(byte[] definition, int[] indices, Action<int> progress)
    {
        var results = new Dictionary<int, byte[]>();
        await cluster
            .Client.RunBatch(
                definition,
                indices,
                (index, result) =>
                {
                    results.Add(index, result);
                    progress(results.Count);
                },
                default
            )
            .WaitAsync(TimeSpan.FromMinutes(3));

        Assert.Equal(indices.Select(new HashItems(definition).Expected), indices.Select(index => results[index]));
    }

    private async Task<long> EntitiesStarted() =>
        (
            await Wait.For(
                () => cluster.Client.Status(default),
                view => view.Members.All(member => member.Load is not null),
                _ => "every status"
            )
        ).Members.Sum(member => member.Load.EntitiesStarted);
}
