using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class NetRatesTests
{
    private const string Values = "\nspecies A = 6, B = 4, E = 2, $F = 5; kf = 2; kr = 3; one = 1; minus = -3; N = 100";

    [Theory]
    [InlineData("A -> B; kf*A - kr*B", 12, 12)]
    [InlineData("A -> B; -kr*B + kf*A", 12, 12)]
    [InlineData("A -> B; kf*A + minus*B", 12, 12)]
    [InlineData("A -> B; minus*B", 0, 12)]
    [InlineData("A -> B; kf*(A - B)", 12, 8)]
    [InlineData("A + E -> B + E; E*(kf*A - B)/(A + B)", 2.4, 0.8)]
    [InlineData("A -> B; kf*A*(1 - B/(A*N))", 12, 0.08)]
    [InlineData("A -> B; piecewise(kf*A - B, time < 0.5 || time == 17, 0)", 12, 4)]
    [InlineData("A -> B; piecewise(kf*A - B, time == 17, 0)", 0, 0)]
    [InlineData("A -> B; 1e20*A - 1e-20*B", 6e20, 4e-20)]
    [InlineData("2 A -> B; kf*A*(A - 1)/2 - kr*B", 30, 12)]
    [InlineData("2 A -> B; kf*A^2 - kf*A - kr*B", 60, 12)]
    [InlineData("B -> 2 A; kf*B - kr*A^2 + kr*A", 8, 90)]
    [InlineData("2 A -> 3 A; kf*A*(A - 1) - kr*A*(A - 1)*(A - 2)", 60, 360)]
    [InlineData("-> A; kf - kr*A", 2, 18)]
    [InlineData("-> A; E*(kf - one*A)", 4, 12)]
    [InlineData("-> A; kf*(N - A) - kr*A", 188, 18)]
    [InlineData("$F -> A; kf*(F - A)", 10, 12)]
    [InlineData("A -> $F; kf*(A - F)", 12, 10)]
    public void Forward_minus_backward_becomes_two_reactions(string reaction, double forward, double backward)
    {
        var network = ReactionNetwork.Parse($"R: {reaction}{Values}");
        Assert.Equal(["R_forward", "R_backward"], network.ReactionNames);
        Assert.Equal(forward, network.StartRate(0), forward * 1e-12);
        Assert.Equal(backward, network.StartRate(1), backward * 1e-12);
        Assert.Equal(
            network.Reactions[0].Change.Select(term => (term.Species, -term.Count)),
            network.Reactions[1].Change.Select(term => (term.Species, term.Count))
        );
        Assert.Contains("'R' is forward minus backward", Assert.Single(network.Notices));
    }

    [Theory]
    [InlineData("A -> B; kf*A", 12, false)]
    [InlineData("2 A -> B; kf*A*(A - 1)", 60, false)]
    [InlineData("2 A -> A; kf*A*A - kf*A", 60, false)]
    [InlineData("2 A + B -> 3 A; kf*B*A^2 - kf*B*A", 240, false)]
    [InlineData("A -> B; (A - B)^2", 4, false)]
    [InlineData("A -> B; max(0, A - B)", 2, false)]
    [InlineData("-> A; kf*(1 - A/(A + 4))", 0.8, false)]
    [InlineData("A -> B; kf*A - 0*B", 12, false)]
    [InlineData("=> A; kf*(N - A)", 188, false)]
    [InlineData("-> A; kf*(100 - A)", 188, true)]
    [InlineData("-> A; one*(N - A - 2*B)", 86, true)]
    [InlineData("A -> 2 A; kf*A*(1 - A/N)", 11.28, true)]
    [InlineData("A -> B; kf*A*(N - B)", 1152, true)]
    [InlineData("A -> B; kr*A - A*B/2", 6, true)]
    [InlineData("A -> B; kf*A - kr*E", 6, true)]
    [InlineData("A -> ; kf*(A - 5)", 2, true)]
    [InlineData("A => B; kr*A - kf*B", 10, true)]
    public void Any_other_law_stays_whole(string reaction, double rate, bool noticed)
    {
        var network = ReactionNetwork.Parse($"R: {reaction}{Values}");
        Assert.Equal(["R"], network.ReactionNames);
        Assert.Equal(rate, network.StartRate(), 1e-12);
        Assert.Equal(noticed, network.Notices.Any(notice => notice.Contains("one-way")));
    }

    [Fact]
    public void A_backward_rate_holds_where_the_reactant_is_absent() =>
        Assert.Equal(2, ReactionNetwork.Parse("A -> B; 2*A*(1 - B/(A*4)); A = 0; B = 4").StartRate(1));

    [Fact]
    public void The_backward_reaction_needs_the_products() =>
        Assert.Equal(
            "R_backward_: needs [2B] adds [1A -2B] at k*B",
            ReactionNetwork.Parse("R: A -> 2 B; A - k*B; k = 0; R_backward = 1; at time > 1: k = 1").Describe()[4]
        );

    [Fact]
    public void Level_2_is_reversible_by_default()
    {
        const string law = "<apply><minus/><apply><times/><cn>0.5</cn><ci>A</ci></apply><cn>2</cn></apply>";
        Assert.Equal(
            ["R_forward", "R_backward"],
            ReactionNetwork.Parse(Sbml(SpeciesA + Decay(law), level: 2)).ReactionNames
        );
        Assert.Equal(
            ["R"],
            ReactionNetwork.Parse(Sbml(SpeciesA + Decay(law, "reversible='false'"), level: 2)).ReactionNames
        );
    }
}
