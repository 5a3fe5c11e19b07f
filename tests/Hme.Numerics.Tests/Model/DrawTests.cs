using Hme.Numerics.Model;
using MathNet.Numerics.Distributions;
using static Hme.Checks.Distributions;

namespace Hme.Numerics.Tests.Model;

public class DrawTests
{
    [Theory]
    [InlineData(0, 0.3)]
    [InlineData(7, 0)]
    [InlineData(7, 1)]
    [InlineData(40, 0.5)]
    [InlineData(5000, 0.01)]
    public void Binomial_outcomes_have_their_probabilities(int trials, double chance)
    {
        var outcomes = Outcomes(FormattableString.Invariant($"X = binomial({trials}, {chance})"));
        Assert.All(outcomes.Where(o => o.State is not null), o =>
            Assert.Equal(Binomial.PMF(chance, trials, (int)o.State![0]), o.Probability, 1e-11)
        );
        Assert.Equal(1, outcomes.Sum(o => o.Probability), 1e-13);
    }

    [Fact]
    public void The_tails_that_are_cut_are_reported_as_lost()
    {
        var outcomes = Outcomes("X = poisson(30)", least: 1e-6);
        double missing = 1 - outcomes[..^1].Sum(o => Poisson.PMF(30, (int)o.State![0]));
        Assert.Null(outcomes[^1].State);
        Assert.InRange(outcomes[^1].Probability, missing, 1.1 * missing);
    }

    [Theory]
    [InlineData("X = poisson(2) + poisson(2)", 4, 4)]
    [InlineData("X = twice(poisson(2))", 4, 8)]
    [InlineData("X = binomial(poisson(8), 0.25)", 2, 2)]
    [InlineData("X = piecewise(poisson(-1), X > 0, 6*bernoulli(0.5))", 3, 9)]
    [InlineData("X = poisson(4)\nat X > 100: X = poisson(1)", 4, 4)]
    public void Each_draw_as_written_is_one_independent_draw(string assignment, double mean, double variance)
    {
        var outcomes = Outcomes(assignment).FindAll(o => o.State is not null);
        Assert.Equal(mean, outcomes.Sum(o => o.Probability * o.State![0]), 1e-12);
        Assert.Equal(variance, outcomes.Sum(o => o.Probability * Math.Pow(o.State![0] - mean, 2)), 1e-11);
    }

    [Theory]
    [InlineData("X = binomial(2.5, 0.5)")]
    [InlineData("X = binomial(2, 1.5)")]
    [InlineData("X = poisson(X - 1)")]
    public void A_draw_with_bad_arguments_is_a_fault(string assignment) =>
        Assert.Contains("draws from", Assert.Single(Outcomes(assignment)).Fault);

    [Theory]
    [InlineData("poisson(3)", 3, 0)]
    [InlineData("poisson(700)", 700, 0)]
    [InlineData("binomial(12, 0.3)", 12, 0.3)]
    [InlineData("binomial(900, 0.3)", 900, 0.3)]
    public void Paths_sample_the_draw(string draw, int size, double chance)
    {
        var solution = Simulator.Simulate(
            ReactionNetwork.Parse($"species X = 0; at time >= 1: X = {draw}"),
            [2],
            new() { Runs = 40_000 }
        );
        Assert.InRange(
            solution.At(2).Marginal("X").Distance(chance == 0 ? PoissonOf(size) : BinomialOf(size, chance)),
            0,
            solution.ErrorEstimate!.Value
        );
    }

    [Fact]
    public void Under_a_system_size_a_draw_counts_molecules()
    {
        var network = ReactionNetwork.Parse(
            "compartment c = 3; species X in c = 1; X => ; 0; at time >= 1: X = binomial(X, 0.5)",
            new() { SystemSize = 7 }
        );
        var outcomes = EventBranches.Of(network, [21], [false], 1).ToList();
        Assert.Equal(22, outcomes.Count);
        Assert.All(outcomes, o => Assert.Equal(Binomial.PMF(0.5, 21, (int)o.State![0]), o.Probability, 1e-13));
    }

    [Theory]
    [InlineData("A = binomial(A, 0.5), B = binomial(B, 0.25)", 15, 15)]
    [InlineData("A = binomial(A, 0.5), B = binomial(A, 0.25)", 15, 7.5)]
    public void The_exact_equation_divides_several_species(string division, double first, double second)
    {
        var network = ReactionNetwork.Parse($"=> A; 30; => B; 60; at time >= 1: {division}");
        var snapshot = Solver.Solve(network, [1], new() { Method = SolveMethod.Exact, Tolerance = 1e-6 }).At(1);
        Assert.InRange(snapshot.Marginal("A").Distance(PoissonOf(first)), 0, 1e-6);
        Assert.InRange(snapshot.Marginal("B").Distance(PoissonOf(second)), 0, 1e-6);
    }

    [Fact]
    public void Random_bursts_have_the_moments_of_shot_noise_in_the_limit()
    {
        var network = ReactionNetwork.Parse("=> Fire; 2; X => ; X; at Fire >= 1: X = X + poisson(5), Fire = 0");
        var limit = Solver
            .Solve(network, [double.PositiveInfinity], new() { Tolerance = 1e-7 })
            .Snapshots[0]
            .Marginal("X");
        Assert.Equal(10, limit.Mean, 1e-4);
        Assert.Equal(Math.Sqrt(35), limit.StandardDeviation, 1e-4);
    }

    [Fact]
    public void Moment_equations_decline_a_draw() =>
        Assert.Contains(
            "draws at random",
            Assert
                .Throws<ModelException>(() =>
                    Solver.Solve(
                        ReactionNetwork.Parse("=> X; 10; at time >= 1: X = binomial(X, 0.5)"),
                        [2],
                        new() { Slow = ["none"] }
                    )
                )
                .Message
        );

    private static List<EventOutcome> Outcomes(string assignment, double least = EventBranches.Negligible)
    {
        var network = ReactionNetwork.Parse($"function twice(x) x + x end\nspecies X = 0\nat time >= 1: {assignment}");
        return [.. EventBranches.Of(network, [0], new bool[network.Events.Length], 1, least)];
    }
}
