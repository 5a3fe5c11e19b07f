using Hme.Actors.Stepping;
using Hme.Numerics.Integration;

namespace Hme.Actors.Tests.Stepping;

public class PlacementTests
{
    private static readonly Dictionary<GridIndex, long> Cube = Enumerable
        .Range(0, 12 * 12 * 12)
        .ToDictionary(i => new GridIndex((i % 12) - 5, i / 12 % 12, i / 144), _ => 1L);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(7)]
    [InlineData(64)]
    public void Shards_get_equal_weights(int shards)
    {
        var weights = Cube.ToDictionary(block => block.Key, block => 1L + (block.Key.Coordinates[1] / 4));

        var placement = Placement.Balance(weights, Equal(shards), [8, 8, 8]);

        Assert.InRange(
            placement.Heaviest(weights, Equal(shards)),
            weights.Values.Sum() / shards,
            (weights.Values.Sum() / shards) + 6
        );
    }

    [Fact]
    public void Shards_get_the_shares_that_they_are_given()
    {
        var placement = Placement.Balance(Cube, [0.5, 0.125, 0.375], [8, 8, 8]);

        Assert.Equal(
            [864, 216, 648],
            Cube.Keys.CountBy(placement.ShardOf).OrderBy(shard => shard.Key).Select(shard => shard.Value)
        );
    }

    [Fact]
    public void Eight_shards_cut_a_cube_along_three_planes()
    {
        var placement = Placement.Balance(Cube, Equal(8), [8, 8, 8]);

        int parted = Cube.Keys.Sum(block =>
            Enumerable
                .Range(0, 3)
                .Select(axis => new GridIndex([
                    .. block.Coordinates.Select((value, i) => i == axis ? value + 1 : value),
                ]))
                .Count(next => Cube.ContainsKey(next) && placement.ShardOf(next) != placement.ShardOf(block))
        );

        Assert.Equal(3 * 12 * 12, parted);
    }

    [Fact]
    public void A_lone_block_stays_on_the_first_shard()
    {
        Assert.Equal(
            0,
            Placement.Balance(new Dictionary<GridIndex, long> { [new()] = 1 }, Equal(5), []).ShardOf(new())
        );
    }

    private static double[] Equal(int shards) => [.. Enumerable.Repeat(1.0, shards)];
}
