using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Tests.Direct;

public class GradedEquationTests
{
    private const string Bursts = "=> M; 6\nM => ; M\nM => M + P; 40*M\nP => ; 0.5*P\nM = 0; P = 0";

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    [InlineData(7)]
    [InlineData(-30)]
    public void A_jump_moves_every_polynomial_of_the_bins_degree_exactly(int change)
    {
        var axis = new GradedAxis(0, 3000, 700, 1);
        var moves = axis.Moves(change);
        foreach (var bin in Enumerable.Range(0, moves.Length).GroupBy(node => axis.Bins[node]))
        {
            if (axis.Nodes[bin.First()] + change < 0 || axis.Nodes[bin.Last()] + change > axis.High)
                continue;

            // Even probabilities over the bin's counts are these weights on its nodes.
            double first = axis.Nodes[bin.First()];
            int width = (int)(axis.Nodes[bin.Last()] - first) + 1;
            for (int degree = 0; degree < GradedAxis.NodesPerBin; degree++)
            {
                double Power(double count) => Math.Pow(count / (first + 40), degree);
                double moved = bin.Sum(node =>
                    axis.Widths[node]
                    * moves[node].Targets.Zip(moves[node].Shares, (to, share) => share * Power(axis.Nodes[to])).Sum()
                );
                double expected = Enumerable.Range(0, width).Sum(n => Power(first + n + change));
                Assert.Equal(expected, moved, 1e-9 * (1 + expected));
            }
        }
    }

    [Fact]
    public void Weights_that_ripple_or_sum_to_more_than_1_still_give_a_distribution()
    {
        var axis = new GradedAxis(0, 500, 0, 1);
        double[] weights = [.. axis.Widths.Select((width, node) => width * (node % 5 == 4 ? -0.5 : 1))];
        Vectors.Scale(weights, 1.001 / weights.Sum());
        double[] probabilities = axis.ToDistribution("X", weights).Probabilities;
        Assert.All(probabilities, probability => Assert.InRange(probability, 0, 1));
        Assert.Equal(1, probabilities.Sum(), 1e-12);
    }

    [Theory]
    [InlineData(0, 1e-2)]
    [InlineData(0, 1e-4)]
    [InlineData(900, 1e-3)]
    public void Births_and_deaths_give_their_closed_form(int start, double tolerance)
    {
        var network = ReactionNetwork.Parse($"=> X; 400\nX => ; X\nX = {start}");
        var solution = HardNetworks.Graded(network, [0, 0.05, 1, 6], tolerance);
        Assert.Equal(ErrorKind.Estimate, solution.ErrorKind);
        foreach (var snapshot in solution.Snapshots)
        {
            double kept = Math.Exp(-snapshot.Time);
            var old = Distributions.BinomialOf(start, kept);
            var born = Distributions.PoissonOf(Math.Max(1e-12, 400 * (1 - kept)));
            var expected = Distributions.Of(1500, n =>
                Enumerable.Range(0, n + 1).Sum(k => old.Probability(k) * born.Probability(n - k))
            );
            var marginal = snapshot.Marginal("X");
            Assert.InRange(marginal.Distance(expected), 0, solution.ErrorEstimate.Value);
            Assert.Equal(expected.Mean, marginal.Mean, tolerance * (1 + expected.Mean));
            Assert.All(marginal.Probabilities, probability => Assert.InRange(probability, 0, 1));
        }
    }

    [Fact]
    public void It_is_the_default_for_a_wide_protein_at_many_times()
    {
        var network = ReactionNetwork.Parse(Bursts.Replace("40*M", "120*M", StringComparison.Ordinal));
        double[] times = [.. Enumerable.Range(0, 61).Select(k => 0.1 * k)];
        var solution = Solver.Solve(network, times, new() { Tolerance = 1e-3 });
        var exact = Solver.Solve(network, times, new() { Method = SolveMethod.Exact, Tolerance = 1e-5 });
        Assert.Contains("bin of P", solution.Account.Slow);
        Assert.All(times, time =>
            Assert.InRange(
                solution.At(time).Marginal("P").Distance(exact.At(time).Marginal("P")),
                0,
                solution.ErrorEstimate.Value
            )
        );
    }

    [Theory]
    [InlineData(0.05, 0.1, 1e4)]
    [InlineData(0.05, 0.1, double.PositiveInfinity)]
    [InlineData(1e-9, 3e-6, 2e5)]
    [InlineData(1e-9, 3e-6, double.PositiveInfinity)]
    public void Far_times_follow_the_exact_equation_even_for_a_promoter_that_no_path_saw_switch(
        double on,
        double off,
        double time
    )
    {
        var network = ReactionNetwork.Parse(
            FormattableString.Invariant(
                $"Off => On; {on}*Off\nOn => Off; {off}*On\n=> M; 4 + 6*On\nM => ; M\nM => M + P; 20*M\nP => ; 0.5*P\nOff = 1; On = 0; M = 0; P = 0"
            )
        );
        var solution = Solver.Solve(network, [3, time], new() { Tolerance = 1e-4 });
        var exact = Solver.Solve(network, [3, time], new() { Method = SolveMethod.Exact, Tolerance = 1e-6 });
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.InRange(HardNetworks.Distance(solution, exact.Snapshots), 0, solution.ErrorEstimate.Value + 1e-6);
        double share = on / (on + off) * (1 - Math.Exp(-(on + off) * time));
        Assert.Equal(share, solution.At(time).Marginal("On").Probability(1), 1e-4);
        Assert.Equal(share, exact.At(time).Marginal("On").Probability(1), 1e-6);
        Assert.Contains("wider bins", solution.Evidence);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(double.PositiveInfinity)]
    public void Its_sensitivities_are_those_of_the_closed_form_s_mean(double time)
    {
        var network = ReactionNetwork.Parse(
            "=> M; 1.5\nM => ; M\nM => M + P; k*M\nP => ; 0.5*P\nM = 0; P = 0; k = 160"
        );
        var solution = Solver.Differentiate(network, [1, time], ["k"], new() { Tolerance = 1e-3 });
        var protein = solution.At(time).Marginal("P");
        Assert.True(solution.Account.Evidence.HasFlag(Evidence.BinsConverged));

        // The mean is proportional to the rate of translation.
        double moved = protein.Sensitivities[0].Probabilities.Select((change, i) => change * (protein.Min + i)).Sum();
        Assert.Equal(protein.Mean / 160, moved, 1e-3 * protein.Mean / 160);
    }

    [Theory]
    [InlineData("=> 2 X; 200\nX => ; 0.001*X\nX = 0")]
    [InlineData("=> 10 X; 20\nY => X; 20*Y\nX = 0; Y = 30")]
    [InlineData("A => B; A\nB => A; B\nA = 1000; B = 0")]
    [InlineData("=> X; 300\nX => ; piecewise(2*X, X > 100, X)\nX = 0")]
    public void Combs_conservation_and_thresholds_are_left_to_other_methods(string model) =>
        Assert.Null(HardNetworks.Graded(ReactionNetwork.Parse(model), [1], 1e-3));

    [Fact]
    public void A_rare_state_that_the_paths_missed_is_not_cut_from_the_mean()
    {
        var network = ReactionNetwork.Parse("G => H; 2e-6*G\n=> X; 300 + 1e7*H\nX => ; X\nG = 1; H = 0; X = 300");
        Assert.Null(HardNetworks.Graded(network, [5], 1e-6));
    }

    [Fact]
    public void The_estimate_is_honest_on_hard_networks()
    {
        Repository.FullRunOnly("solves 48 networks in bins and exactly");
        var ok = Enumerable.Range(0, 48).Select(HardNetworks.RunGraded).Where(trial => trial.IsOk).ToList();
        Assert.InRange(ok.Count, 15, 48);
        Assert.All(ok, trial => Assert.InRange(trial.Error, 0, trial.Tolerance));
    }
}
