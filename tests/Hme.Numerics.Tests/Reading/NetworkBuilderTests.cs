namespace Hme.Numerics.Tests.Reading;

public class NetworkBuilderTests
{
    [Fact]
    public void A_network_is_built_in_any_order_and_more_than_once()
    {
        var builder = new NetworkBuilder()
            .AddReaction("bind", "2 A + $B => C", "k*A*B")
            .AddSpecies("A", 5)
            .AddSpecies("B", 4)
            .AddSpecies("C", 0)
            .AddParameter("k", 0.5);
        Assert.Equal(
            ["A = 5", "$B = 4", "C = 0", "bind: needs [2A] adds [-2A 1C] at 0.5*A*4"],
            builder.Build().Describe()
        );
        Assert.Equal(
            ["bind", "swap_forward", "swap_backward"],
            builder.AddReaction("swap", "A -> C", "A - k*C").Build().ReactionNames
        );
    }

    [Theory]
    [InlineData("R", "a => ", "1", "Did you mean 'A'?")]
    [InlineData("R", "A => ", "k*A", "'k' is not defined")]
    [InlineData("R", "A => ", "2 A", "Write '*'")]
    [InlineData("R", "A => ", "A; A = 2", "Reaction 'R': Expected nothing more")]
    [InlineData("R", "A", "1", "arrow")]
    [InlineData("A", "A => ", "1", "two things")]
    [InlineData("my reaction", "A => ", "1", "cannot be a name")]
    public void Mistakes_are_refused(string name, string equation, string law, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<ModelException>(() =>
                    new NetworkBuilder().AddSpecies("A", 1).AddReaction(name, equation, law).Build()
                )
                .Message
        );
}
