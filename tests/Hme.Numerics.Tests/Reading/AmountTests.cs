using System.Globalization;
using System.Text.RegularExpressions;
using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class AmountTests
{
    [Theory]
    [InlineData("A = 0.337; B = 2", 337)]
    [InlineData("A = 2.5; B = 0", 25)]
    [InlineData("A = 3.21987e-9; B = 1e-6", 322)]
    [InlineData("A = 1e20; B = 1e10", 1e12)]
    public void The_size_that_a_refusal_gives_works(string amounts, double count)
    {
        string model = $"A => B; A; {amounts}";
        string size = Regex.Match(Refused(model), @"--system-size (\d[\de-]*)").Groups[1].Value;
        var network = ReactionNetwork.Parse(
            model,
            new() { SystemSize = double.Parse(size, CultureInfo.InvariantCulture) }
        );
        Assert.Equal(count, network.Species[0].Initial);
        Assert.Empty(network.Warnings);
    }

    [Fact]
    public void Rounding_is_stated_once_and_a_species_that_vanishes_is_warned_of()
    {
        var network = ReactionNetwork.Parse(
            "A + B => C; A*B; A = 0.337; B = 0.012; C = 0.004",
            new() { SystemSize = 100 }
        );
        Assert.Equal([34, 1, 0], network.Species.Select(s => s.Initial));
        Assert.Contains("'C' starts at 0.4", Assert.Single(network.Notices, notice => notice.Contains("rounded")));
        Assert.Contains(Simulator.Simulate(network, [1], new() { Runs = 10 }).Warnings, warning =>
            warning.Contains("'C'")
        );
        Assert.Contains(Solver.Solve(network, [1]).Warnings, warning => warning.Contains("'C'"));
    }

    [Theory]
    [InlineData("$F => Q; 30*F; F = 0.25", 7.5)]
    [InlineData("F => F + Q; 30*F; F = 0.25", 7.5)]
    [InlineData("$F => Q; 30*F; F = 0; at time >= 0.5: F = F + 0.25", 3.75)]
    public void A_species_that_no_reaction_changes_may_be_a_fraction(string model, double mean)
    {
        var snapshot = Solver.Solve(ReactionNetwork.Parse(model), [1]).At(1);
        Assert.Equal(mean, snapshot.Marginal("Q").Mean, 1e-3);
        Assert.Equal(0.25, snapshot.Marginal("F").Mean, 1e-9);
    }

    [Theory]
    [InlineData("P = 5e-8")]
    [InlineData("compartment c = 4, small = 1; species P in c = 5e-8, $Q in small = 0")]
    [InlineData("compartment c = 4; species P in c = 50; unit substance = 1e-9 mole")]
    [InlineData("compartment c = 4; species P in c = 0.05; unit substance = 1e-9 mole; unit volume = 1e-3 litre")]
    [InlineData(
        "compartment c = 4; species P in c = 50 nM; unit nM = 1e-9 mole / litre; unit ml = (0.01 metre)^3; P has nM"
    )]
    [InlineData("P = 0.05; unit substance = 1e-9 mole; unit volume = 1e-3 litre")]
    public void Fifty_nanomolar_in_a_femtolitre_is_thirty_molecules(string declarations) =>
        Assert.Equal(
            30,
            ReactionNetwork.Parse($"P => ; P\n{declarations}", new() { Volume = 1e-15 }).Species[0].Initial
        );

    [Fact]
    public void A_volume_needs_units_that_count_and_no_other_option()
    {
        Assert.Contains("species 'P'", Refused("P => ; P; P = 1; unit substance = gram", new() { Volume = 1e-15 }));
        Assert.Contains("Keep one", Refused("P => ; P; P = 1", new() { Volume = 1e-15, SystemSize = 2 }));
    }

    [Fact]
    public void As_counts_leaves_compartments_out()
    {
        const string Model = "compartment c = 1e-6; species P in c = 20, Q in c = 3/c; P + Q => ; P*Q";
        var network = ReactionNetwork.Parse(Model, new() { AsCounts = true });
        Assert.Equal(["P = 20", "Q = 3", "_J0: needs [1P 1Q] adds [-1P -1Q] at P*Q"], network.Describe());
        Assert.Contains("--as-counts", Refused(Model));
    }

    [Fact]
    public void Net_rates_marked_one_way_are_split_on_request_with_one_notice()
    {
        const string Model = "J: A => B; 3*A - B; K: B => C; B - C; A = 1; B = 0; C = 0";
        Assert.Contains("--reversible", Assert.Single(ReactionNetwork.Parse(Model).Notices));
        Assert.Equal(
            ["J", "K_forward", "K_backward"],
            ReactionNetwork.Parse(Model, new() { Reversible = ["K"] }).ReactionNames
        );
        Assert.Contains(
            "'J', 'K'",
            Assert.Single(ReactionNetwork.Parse(Model, new() { Reversible = ["all"] }).Notices)
        );
        Assert.Contains("not a reaction", Refused(Model, new() { Reversible = ["A"] }));
    }

    [Fact]
    public void Options_take_display_names_and_messages_show_them()
    {
        const string Model = "__s0 => ; k1*__s0; __s0 = 0.5; k1 = 1; __s0 is \"L(b=None)\"; k1 is \"decay rate\"";
        Assert.Contains("Species 'L(b=None)' starts", Refused(Model));
        var network = ReactionNetwork.Parse(
            Model,
            new()
            {
                Values = new Dictionary<string, double> { ["L(b=None)"] = 4, ["decay rate"] = 2 },
            }
        );
        Assert.Equal(8, network.StartRate());
        Assert.Contains("Choose among", Refused(Model + "; k2 = 1; k2 is \"decay rate\"", Set("decay rate", 1)));
    }
}
