using MathNet.Numerics.Distributions;

namespace Hme.Numerics.Tests.Model;

public class ObservableTests
{
    private static readonly ReactionNetwork Network = ReactionNetwork.Parse(
        """
        => A; 3; => B; 2; A = 0; B = 0
        total := A + 2*B; square := A^2; share := A/(A + B + 1); broken := missing*A
        total is "All subunits"
        """
    );

    [Fact]
    public void An_observable_is_reported_only_when_named()
    {
        Assert.Equal(["A", "B"], Solver.Solve(Network, [1]).At(1).Marginals.Select(m => m.Species));
        var total = Solver
            .Solve(Network, [1], new() { Species = ["All subunits"], Tolerance = 1e-5 })
            .At(1)
            .Marginal("total");
        var exact = Hme.Checks.Distributions.Of(60, n =>
            Enumerable.Range(0, (n / 2) + 1).Sum(b => Poisson.PMF(2, b) * Poisson.PMF(3, n - (2 * b)))
        );
        Assert.InRange(total.Distance(exact), 0, 1e-5);
    }

    [Theory]
    [InlineData("total", 7, SolveMethod.Hybrid)]
    [InlineData("total", 7, SolveMethod.Simulation)]
    [InlineData("square", 9, SolveMethod.Hybrid)]
    [InlineData("square", 9, SolveMethod.Simulation)]
    public void An_observable_can_be_part_of_a_joint(string name, int value, SolveMethod method)
    {
        var joint = Solver.Solve(Network, [1], new() { Joint = (name, "B"), Method = method }).At(1).Joint!;
        Assert.Equal(Poisson.PMF(3, 3) * Poisson.PMF(2, 2), joint.Probability(value, 2), 0.005);
        Assert.Equal(0, joint.Probability(2, 2), 1e-6);
    }

    [Fact]
    public void An_observable_in_a_joint_follows_a_start_that_was_equilibrated()
    {
        var network = ReactionNetwork.Parse("=> A; 3; A => ; A; => B; 2; B => ; B; total := A + 2*B");
        var joint = Solver
            .Solve(
                network,
                [0],
                new()
                {
                    Joint = ("total", "B"),
                    PreEquilibrate = true,
                    Tolerance = 1e-5,
                }
            )
            .At(0)
            .Joint!;
        Assert.Equal(Poisson.PMF(3, 3) * Poisson.PMF(2, 2), joint.Probability(7, 2), 1e-5);
    }

    [Fact]
    public void An_observable_that_cannot_be_used_gives_its_cause()
    {
        Assert.Contains(
            "'missing' is not defined",
            Assert.Throws<ModelException>(() => Solver.Solve(Network, [1], new() { Species = ["broken"] })).Message
        );
        Assert.Contains(
            "not a count",
            Assert.Throws<ModelException>(() => Solver.Solve(Network, [1], new() { Joint = ("share", "A") })).Message
        );
    }
}
