namespace Hme.Numerics.Tests.Integration;

public class FaultTests
{
    [Theory]
    [InlineData("grow: => X; 7.5 - 3*X\nX = 0", "'grow' is negative (-1.5) at X = 3")]
    [InlineData("grow: => X; 9/(2 - X)\nX = 0", "'grow' is infinite at X = 2")]
    [InlineData("grow: => X; sqrt(1.5 - X)\nX = 0", "'grow' is not a number at X = 2")]
    [InlineData("grow: => X; 5*cos(time)\nX = 0", "'grow' is negative")]
    [InlineData("=> X; 5\nhalve: at X > 2: X = X/2\nX = 0", "'halve' sets 'X' to 1.5")]
    [InlineData("=> X; 5\nup: at X == 1: X = 2\ndown: at X == 2: X = 1\nX = 0", "without end")]
    public void A_fault_of_the_model_is_named_with_its_state(string model, string cause)
    {
        var network = ReactionNetwork.Parse(model);
        Assert.Contains(
            cause,
            Assert
                .Throws<ModelException>(() => Solver.Solve(network, [5], new() { Slow = ["all"], StatesPerBlock = 4 }))
                .Message
        );
        Assert.Contains(cause, Assert.Throws<ModelException>(() => Solver.Solve(network, [5])).Message);
        Assert.Contains(cause, Assert.Throws<ModelException>(() => Simulator.Simulate(network, [5])).Message);
    }

    [Fact]
    public void A_law_may_be_negative_where_the_model_never_goes() =>
        Assert.InRange(
            Solver
                .Solve(ReactionNetwork.Parse("=> X; 5 - X\nX = 0"), [1], new() { Slow = ["all"] })
                .At(1)
                .Marginal("X")
                .Distance(Distributions.BinomialOf(5, 1 - Math.Exp(-1))),
            0,
            1e-6
        );

    [Fact]
    public void A_reaction_without_its_reactants_is_blocked_and_named()
    {
        var network = ReactionNetwork.Parse("pair: 2 X => ; X*X\nX = 3");
        foreach (var solution in new[] { Solver.Solve(network, [9]), Simulator.Simulate(network, [9]) })
        {
            Assert.Equal(1, solution.At(9).Marginal("X").Probability(1), 2e-3);
            Assert.Contains(solution.Warnings, warning => warning.Contains("'pair' is blocked"));
        }
        Assert.Contains(Solver.Solve(network, [0.1], new() { Slow = ["none"], Order = 2 }).Warnings, warning =>
            warning.Contains("'X' is fast and may run out")
        );
    }

    [Fact]
    public void A_window_past_its_limit_says_what_to_change() =>
        Assert.Contains(
            "--max-states",
            Assert
                .Throws<SolveException>(() =>
                    Solver.Solve(
                        ReactionNetwork.Parse("X => 2 X; X\nX = 1"),
                        [30],
                        new() { Slow = ["all"], MaxStates = 2000 }
                    )
                )
                .Message
        );

    [Fact]
    public void Moments_that_explode_end_with_their_cause() =>
        Assert.Contains(
            "without bound",
            Assert
                .Throws<SolveException>(() =>
                    Solver.Solve(
                        ReactionNetwork.Parse("X => 2 X; X*X\nX = 100"),
                        [1],
                        new() { Slow = ["none"], Order = 2 }
                    )
                )
                .Message
        );

    [Fact]
    public void Counts_too_large_to_list_are_refused()
    {
        var network = ReactionNetwork.Parse("=> X; 1\nspecies Y\nY := 2^X\nX = 70");
        Assert.Contains(
            "'Y'",
            Assert.Throws<SolveException>(() => Solver.Solve(network, [1], new() { Slow = ["X"] })).Message
        );
        Assert.Contains("'Y'", Assert.Throws<SolveException>(() => Simulator.Simulate(network, [1])).Message);
        var start = StartDistribution.Poisson(new Dictionary<string, double> { ["X"] = 3e9 });
        Assert.Contains(
            "too many",
            Assert
                .Throws<ModelException>(() =>
                    Solver.Solve(ReactionNetwork.Parse("X => ; X\nX = 0"), [1], new() { Slow = ["X"], Start = start })
                )
                .Message
        );
    }

    [Fact]
    public void A_cancelled_solve_throws()
    {
        var gene = ReactionNetwork.Load(Repository.Example("gene.ant"));
        Assert.ThrowsAny<OperationCanceledException>(() => Solver.Solve(gene, [20], cancellation: new(canceled: true)));
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Simulator.Simulate(gene, [20], cancellation: new(canceled: true))
        );
    }
}
