using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class LoadOptionsTests
{
    private const string Model =
        "compartment c = 2; species Prey in c = n; J: Prey => ; rate*Prey; n = 5; rate := 3*base; base = 1; spare = 1";

    [Theory]
    [InlineData("base", 2, 10, 30)]
    [InlineData("n", 7, 14, 21)]
    [InlineData("c", 4, 20, 15)]
    [InlineData("Prey", 8, 8, 12)]
    public void A_value_reaches_all_that_depends_on_it(string name, double value, long count, double rate)
    {
        var network = ReactionNetwork.Parse(Model, Set(name, value));
        Assert.Equal((count, rate), (network.Species[0].Initial, network.StartRate()));
    }

    [Fact]
    public void A_value_can_fill_a_gap() =>
        Assert.Equal(6, ReactionNetwork.Parse("A => ; k*A; A = 2", Set("k", 3)).StartRate());

    [Theory]
    [InlineData("spare", "nothing in the network depends on it")]
    [InlineData("Prey", "as a number of molecules")]
    public void A_value_that_may_not_do_what_was_meant_is_noticed(string name, string notice) =>
        Assert.Contains(notice, Assert.Single(ReactionNetwork.Parse(Model, Set(name, 2)).Notices));

    [Theory]
    [InlineData("prey", 1, "Did you mean 'Prey'?")]
    [InlineData("rate", 1, "assignment rule")]
    [InlineData("J", 1, "reaction 'J'")]
    [InlineData("Prey", 1.5, "whole number")]
    [InlineData("base", double.NaN, "finite")]
    public void A_bad_value_is_refused(string name, double value, string cause) =>
        Assert.Contains(cause, Refused(Model, Set(name, value)));

    [Fact]
    public void A_boundary_species_is_held_fixed()
    {
        Assert.Equal(
            ["$Prey = 10", "J: needs [] adds [] at 15"],
            ReactionNetwork.Parse(Model, new LoadOptions { Boundary = ["Prey"] }).Describe()
        );
        Assert.Contains("Did you mean 'Prey'?", Refused(Model, new LoadOptions { Boundary = ["Pray"] }));
    }

    [Fact]
    public void System_size_scales_amounts_laws_rules_and_events()
    {
        var network = ReactionNetwork.Parse(
            "=> A; 3*F; A => ; 3*A; 2 A -> B; 3*A^2 - 2*B; A = 0.5; B = 0.25; species $F = 0.01, T := A + B; at A > 0.7: B = 0.02",
            new LoadOptions { SystemSize = 100 }
        );
        Assert.Equal([50, 25, 1], network.Species.Select(s => s.Initial));
        Assert.Equal([3, 150, 75, 50], Enumerable.Range(0, 4).Select(i => Math.Round(network.StartRate(i), 9)));
        Assert.Equal(75, network.Derived[0].Amount.Evaluate(network.InitialState(), 0));
        Assert.Equal(
            (0, 1),
            (network.Events[0].Trigger.Evaluate([70, 0, 1], 0), network.Events[0].Trigger.Evaluate([71, 0, 1], 0))
        );
        Assert.True(network.Events[0].Assignments[0].Value.Is(2));
        Assert.Contains("--system-size", Refused(Model, new LoadOptions { SystemSize = 0 }));
    }
}
