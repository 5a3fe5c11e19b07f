using Hme.Numerics.Model;

namespace Hme.Numerics.Tests.Model;

public class BlockingTests
{
    [Theory]
    [InlineData("X => ; 2*X", false)]
    [InlineData("2 X => ; X*(X - 1)/2", false)]
    [InlineData("2 X => ; Y*X*X - Y*X", false)]
    [InlineData("X => ; 3*X/(Y + X)", false)]
    [InlineData("X => ; X^2.5/(1 + X^2.5)*exp(-time)", false)]
    [InlineData("X => ; piecewise(Y, X > 0, 0)", false)]
    [InlineData("2 X => ; X*X", true)]
    [InlineData("3 X => ; X*(X - 1)", true)]
    [InlineData("X => ; Y", true)]
    [InlineData("X => ; X^Y", true)]
    [InlineData("X => ; X + time", true)]
    [InlineData("X => X + Y; 1", true)]
    public void A_law_can_be_blocked_when_it_outlives_its_reactant(string text, bool expected)
    {
        var reaction = ReactionNetwork.Parse($"{text}\nspecies Y = 1").Reactions[0];
        Assert.Equal(expected, MissingReactants.CanBeBlocked(reaction, reaction.Reactants[0]));
    }

    [Fact]
    public void The_warning_suggests_a_boundary_only_for_a_species_that_no_law_reads()
    {
        var network = ReactionNetwork.Parse("feed: Source + Y => X; Y\npair: 2 X => ; X*X\nSource = 1; X = 0; Y = 1");
        Assert.Empty(network.Notices);
        Assert.Matches("'feed' .* no 'Source', .*--boundary Source", FindingText.Of(new BlockedReaction(network, 0)));
        Assert.Matches("'pair' .* fewer than 2 'X'", FindingText.Of(new BlockedReaction(network, 1)));
        Assert.DoesNotContain("--boundary", FindingText.Of(new BlockedReaction(network, 1)));
    }
}
