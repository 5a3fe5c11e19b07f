using Hme.Numerics.Reconstruction;

namespace Hme.Numerics.Tests.Reconstruction;

public class FitTests
{
    private static double[] Central(Distribution d, int order) =>
        [
            .. Enumerable
                .Range(0, order + 1)
                .Select(k => d.Probabilities.Select((p, n) => p * Math.Pow(n - d.Mean, k)).Sum()),
        ];

    [Theory]
    [InlineData(4, 60)]
    [InlineData(6, 60)]
    [InlineData(8, 60)]
    [InlineData(4, 3000)]
    public void The_exponential_of_a_polynomial_is_recovered(int order, int largest)
    {
        double Weight(int n) =>
            Math.Exp(((4.0 * n / largest) - 2) is var t ? (2 * t * t) - (t * t * t * t) + (0.3 * t) : 0);
        double total = Enumerable.Range(0, largest + 1).Sum(Weight);
        var twoModes = Distributions.Of(largest, n => Weight(n) / total);
        var fit = MaximumEntropy.Fit(twoModes.Mean, Central(twoModes, order), 0, largest, out int used);
        Assert.Equal(order, used);
        Assert.InRange(Distributions.Of("", fit).Distance(twoModes), 0, 1e-7);
    }

    [Fact]
    public void Moments_that_no_distribution_has_lose_an_order()
    {
        var fit = Distributions.Of("", MaximumEntropy.Fit(20, [1, 0, 9, 0, 40], 0, 60, out int used));
        Assert.Equal(3, used);
        Assert.Equal(20, fit.Mean, 1e-7);
        Assert.Equal(3, fit.StandardDeviation, 1e-7);
    }

    [Fact]
    public void A_certain_count_and_a_coin_need_no_special_moments()
    {
        Assert.Equal([0, 0, 1, 0], MaximumEntropy.Fit(2, [1, 0, 0, 0, 0], 0, 3, out _));
        Assert.Equal(
            [0.75, 0.25],
            MaximumEntropy.Fit(0.25, Central(Distributions.BinomialOf(1, 0.25), 4), 0, 1, out _)
        );
    }

    [Fact]
    public void A_fit_stays_within_a_conservation_law()
    {
        var marginal = Solver
            .Solve(ReactionNetwork.Parse("A => B; A\nA = 30; B = 0"), [3], new() { Slow = ["none"], Order = 6 })
            .At(3)
            .Marginal("B");
        Assert.Equal(30, marginal.Max);
        Assert.InRange(marginal.Distance(Distributions.BinomialOf(30, 1 - Math.Exp(-3))), 0, 1e-3);
    }

    [Theory]
    [InlineData("none", 1.5e-2)]
    [InlineData("A", 1e-2)]
    [InlineData("B", 1e-2)]
    [InlineData("all", 1e-6)]
    public void The_joint_of_two_fates_is_multinomial(string slow, double variation)
    {
        var network = ReactionNetwork.Parse("X => A; X\nX => B; 2*X\nX = 200; A = 0; B = 0");
        var joint = Solver.Solve(network, [0.5], new() { Slow = [slow], Joint = ("A", "B") }).At(0.5).Joint;
        double share = (1 - Math.Exp(-1.5)) / 3;
        double Exact(long a, long b) =>
            MathNet.Numerics.Distributions.Binomial.PMF(share, 200, (int)a)
            * MathNet.Numerics.Distributions.Binomial.PMF(2 * share / (1 - share), 200 - (int)a, (int)b);
        Assert.InRange(
            1 - joint.Entries.Sum(entry => Math.Min(entry.Probability, Exact(entry.First, entry.Second))),
            -1e-12,
            variation
        );
    }

    [Theory]
    [InlineData("all")]
    [InlineData("none")]
    public void A_Poisson_start_stays_Poisson(string slow)
    {
        var start = StartDistribution.Poisson(new Dictionary<string, double> { ["X"] = 400 });
        var network = ReactionNetwork.Parse("X => ; X\nX = 0");
        Assert.InRange(
            Solver
                .Solve(
                    network,
                    [1],
                    new()
                    {
                        Slow = [slow],
                        Order = 6,
                        Start = start,
                    }
                )
                .At(1)
                .Marginal("X")
                .Distance(Distributions.PoissonOf(400 / Math.E)),
            0,
            1e-5
        );
        Assert.InRange(
            Simulator
                .Simulate(network, [1], new() { Start = start })
                .At(1)
                .Marginal("X")
                .Distance(Distributions.PoissonOf(400 / Math.E)),
            0,
            0.02
        );
    }

    [Fact]
    public void A_start_table_is_a_mixture_even_across_a_conservation_law()
    {
        var start = StartDistribution.FromTable(["A"], [([10], 0.25), ([31], 0.75)]);
        var network = ReactionNetwork.Parse("A => B; A\nA = 0; B = 0");
        var mixture = Distributions.Of(31, n =>
            (0.25 * Distributions.BinomialOf(10, 0.5).Probability(n))
            + (0.75 * Distributions.BinomialOf(31, 0.5).Probability(n))
        );
        Assert.InRange(
            Solver
                .Solve(network, [Math.Log(2)], new() { Start = start, Tolerance = 1e-4 })
                .Snapshots[0]
                .Marginal("B")
                .Distance(mixture),
            0,
            1e-4
        );
        Assert.InRange(
            Simulator
                .Simulate(network, [Math.Log(2)], new() { Start = start })
                .Snapshots[0]
                .Marginal("B")
                .Distance(mixture),
            0,
            0.02
        );
    }
}
