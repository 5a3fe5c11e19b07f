using Hme.Checks;
using MathNet.Numerics.Distributions;

namespace Hme.Numerics.Tests.Questions;

public class QuestionTests
{
    private const string Immigration = "=> X; k\nX => ; g*X\nX = 0; k = 20; g = 0.5";

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void The_time_of_the_nth_arrival_is_gamma_distributed()
    {
        var passage = Solver.Passage(
            ReactionNetwork.Parse("=> X; 4\nX = 0"),
            "X >= 30",
            [5, 8],
            cancellation: Cancellation
        );

        Assert.Equal(SolutionStatus.Ok, passage.Status);
        Assert.Equal(Gamma.CDF(30, 4, 8), passage.Probabilities[1], 1e-6);
        Assert.Equal(Gamma.PDF(30, 4, 5), passage.Densities[0], 1e-6);
        Assert.Equal(7.5, passage.Mean!.Value, 1e-6);
        Assert.Equal(Math.Sqrt(30) / 4, passage.StandardDeviation!.Value, 1e-6);
    }

    [Fact]
    public void A_mean_of_a_trillion_relaxation_times_keeps_its_digits()
    {
        var network = ReactionNetwork.Parse("=> X; 32\nX => ; X\nX = 32");

        var passage = Solver.Passage(network, "X == 0", cancellation: Cancellation);

        double expected = BirthDeath.MeanTimeToZero(_ => 32, x => x, 32, 200);
        Assert.InRange(expected, 1e12, 1e13);
        Assert.Equal(1, passage.Mean!.Value / expected, 1e-4);
    }

    [Fact]
    public void The_chance_of_ever_getting_there_is_the_gambler_s()
    {
        var network = ReactionNetwork.Parse("X => 2 X; 1.5*X\nX => ; X\nX = 2");

        var passage = Solver.Passage(network, "X >= 12", cancellation: Cancellation);

        Assert.Equal((1 - Math.Pow(1.5, -2)) / (1 - Math.Pow(1.5, -12)), passage.ReachProbability!.Value, 1e-9);
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(double.PositiveInfinity)]
    public void A_Poisson_count_has_the_derivatives_and_the_information_of_its_mean(double time)
    {
        var solution = Solver.Differentiate(
            ReactionNetwork.Parse(Immigration),
            [time],
            ["k", "g"],
            cancellation: Cancellation
        );

        var x = solution.At(time).Marginal("X");
        double mean = 40 * (1 - Math.Exp(-time / 2));
        double byG = (-2 * mean) + (double.IsFinite(time) ? 40 * time * Math.Exp(-time / 2) : 0);
        Assert.Equal(mean / 20, x.Sensitivities[0].Mean, 1e-6);
        Assert.Equal(byG, x.Sensitivities[1].Mean, 1e-5);
        Assert.Equal(byG / 2 / Math.Sqrt(mean), x.Sensitivities[1].StandardDeviation, 1e-5);
        Assert.Equal(byG * (Poisson.PMF(mean, 24) - Poisson.PMF(mean, 25)), x.Sensitivities[1].Probability(25), 1e-6);
        Assert.Equal(byG / 20, x.Information(0, 1), 1e-4);
    }

    [Fact]
    public void The_hybrid_method_has_the_derivatives_of_the_exact_equation()
    {
        var network = ReactionNetwork.Parse(SimulatedCells.TwoStateGene);
        Sensitivity By(SolveOptions options) =>
            Solver
                .Differentiate(network, [2], ["koff"], options, cancellation: Cancellation)
                .At(2)
                .Marginal("M")
                .Sensitivities[0];

        var hybrid = By(new() { Slow = ["Off", "On"], Order = 4 });

        var exact = By(new() { Method = SolveMethod.Exact });
        Assert.Equal(exact.Mean, hybrid.Mean, 1e-3);
        Assert.Equal(exact.StandardDeviation, hybrid.StandardDeviation, 1e-3);
    }

    [Fact]
    public void A_point_that_fails_does_not_stop_a_sweep()
    {
        double[][] points =
        [
            [5],
            [-1],
            [60],
        ];

        var answers = Solver.Sweep(ReactionNetwork.Parse(Immigration), [2], ["k"], points, cancellation: Cancellation);

        Assert.NotNull(answers[1].Failure);
        foreach (int k in (int[])[0, 2])
        {
            var truth = Distributions.PoissonOf(2 * points[k][0] * (1 - Math.Exp(-1)));
            Assert.InRange(answers[k].Solution!.At(2).Marginal("X").Distance(truth), 0, 1e-6);
        }
    }
}
