using Hme.Actors.Halos;

namespace Hme.Actors.Tests.Halos;

public class HaloOutboxTests
{
    private readonly List<(int Shard, int Stage, int Halos)> sent = [];

    [Fact]
    public void A_stage_leaves_as_one_bundle_for_each_shard_once_every_block_has_spoken()
    {
        var outbox = Open(blocks: 3);
        outbox.Declare([1, 2]);
        outbox.Add(1, Halo(0));
        outbox.Add(2, Halo(0));
        outbox.Add(1, Halo(1));
        outbox.Declare([1]);
        Assert.Empty(sent);

        outbox.Declare([]);
        outbox.Add(1, Halo(0));

        Assert.Equal([(2, 0, 1), (1, 0, 2)], sent);
    }

    [Fact]
    public void A_full_bundle_leaves_at_once()
    {
        var outbox = Open(blocks: 1);
        outbox.Declare([1, 1, 1]);

        for (int i = 0; i < 3; i++)
            outbox.Add(1, Halo(0, values: HaloOutbox.Capacity / 20));

        Assert.Equal([(1, 0, 2), (1, 0, 1)], sent);
    }

    private static Halo Halo(int stage, int values = 1) => new(0, stage, new(0), new(1), new double[values]);

    private HaloOutbox Open(int blocks) =>
        new(blocks, (shard, halos) => sent.Add((shard, halos[0].Stage, halos.Count)));
}
