using Hme.Actors.Batches;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Tests.Solving;

public class ThreadBatchHostTests
{
    private readonly ThreadBatchHost host = new(threads: 3, definition => new Multiples(definition[0]));

    [Fact]
    public void Each_item_is_reported_once()
    {
        var results = new SortedDictionary<int, int>();

        host.Run([7], [5, 1, 30, 2], (index, result) => results.Add(index, result[0]), default);

        Assert.Equal([7, 14, 35, 210], results.Values);
    }

    [Fact]
    public void An_exception_comes_out_as_itself() =>
        Assert.Throws<OverflowException>(() => host.Run([7], [1, 100], (_, _) => { }, default));

    private sealed class Multiples(int factor) : IBatchItems
    {
        public byte[] Compute(int index, CancellationToken cancel) => [checked((byte)(factor * index))];
    }
}
