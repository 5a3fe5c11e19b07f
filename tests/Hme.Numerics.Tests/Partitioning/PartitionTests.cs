using CsCheck;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Tests.Partitioning;

public class PartitionTests
{
    [Fact]
    public void Conservation_laws_are_stated_and_removed()
    {
        var enzyme = ReactionNetwork.Load(Repository.Example("enzyme.ant"));
        Assert.Equal(["E + C = 100", "S + C + P = 500"], ConservationLaws.Describe(enzyme).Order());
        var partition = new Partition(new(enzyme, [1], ["P"]));
        Assert.Equal((1, 1), (partition.Axes, partition.FastCount));
    }

    [Fact]
    public void A_law_with_a_minus_sign_is_found() =>
        Assert.Equal(["A - B = 3"], ConservationLaws.Describe(ReactionNetwork.Parse("=> A + B; 1\nA = 5; B = 2")));

    [Fact]
    public void A_count_that_moves_in_pairs_has_spacing_two()
    {
        var partition = new Partition(new(ReactionNetwork.Parse("=> 2 A; 1\nA = 5"), [1], []));
        Assert.Equal(2, partition.Counts[0].Spacing);
        Assert.Equal(1, partition.Counts[0].Constant);
    }

    [Fact]
    public void Every_generator_has_whole_coordinates_that_rebuild_it() =>
        Gen.Long[-4, 4]
            .Array[5]
            .Array[1, 6]
            .Sample(
                vectors =>
                {
                    var lattice = new IntegerLattice(vectors);
                    foreach (var vector in vectors)
                    {
                        var remainder = (long[])vector.Clone();
                        var coordinates = lattice.Reduce(remainder);
                        Assert.All(remainder, entry => Assert.Equal(0, entry));
                        Assert.Equal(
                            vector,
                            Enumerable.Range(0, 5).Select(i => coordinates.Select((c, k) => c * lattice[k][i]).Sum())
                        );
                    }
                },
                seed: "0000000000001",
                iter: 200,
                threads: 1
            );

    [Fact]
    public void A_large_binding_network_has_the_conservation_law_of_its_mass()
    {
        // Complexes of every size up to 120 bind in a shuffled order, which makes an unreduced basis overflow.
        var random = new Random(5);
        var pairs = Enumerable.Range(0, 1500).Select(_ => (A: random.Next(1, 61), B: random.Next(1, 61)));
        string model = string.Concat(pairs.Select(p => $"S{p.A} + S{p.B} => S{p.A + p.B}; 1\n"));
        string law = Assert.Single(ConservationLaws.Describe(ReactionNetwork.Parse(model + "S7 = 3")));
        Assert.EndsWith(" = 21", law);
    }
}
