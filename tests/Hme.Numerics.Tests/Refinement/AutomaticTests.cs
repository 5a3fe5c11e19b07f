namespace Hme.Numerics.Tests.Refinement;

public class AutomaticTests
{
    private static readonly ReactionNetwork Gene = ReactionNetwork.Load(Repository.Example("gene.ant"));

    [Fact]
    public void Stiff_moments_are_not_given_up_where_only_simulation_is_left()
    {
        Repository.FullRunOnly("takes some seconds");
        var network = ReactionNetwork.Parse(
            "=> A; 2.45\nA => ; A\n=> B; 44400\nB => ; B\nA + B => C; 0.000283*A*B\nC => A + B; 30.8*C\nA = 0; B = 0; C = 0"
        );
        var solution = Solver.Solve(network, [2.45e7], new() { TimeLimit = TimeSpan.FromMinutes(3) });
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.InRange(solution.Snapshots[0].Marginal("A").Distance(Distributions.PoissonOf(2.45)), 0, 1e-2);
    }

    [Fact]
    public void The_estimate_is_honest_on_hard_networks()
    {
        Repository.FullRunOnly("solves 48 networks exactly and by refinement");
        var ok = Enumerable.Range(0, 48).Select(HardNetworks.Run).Where(trial => trial.IsOk).ToList();
        Assert.InRange(ok.Count, 20, 48);
        Assert.All(ok, trial => Assert.Equal(SolutionMethod.Hybrid, trial.Solution.Method));
        Assert.InRange(ok.Count(trial => trial.Error <= trial.Tolerance), 0.95 * ok.Count, ok.Count);
        Assert.All(ok, trial => Assert.InRange(trial.Error, 0, 3 * trial.Tolerance));
    }

    [Theory]
    [InlineData("Off => On; 0.2*Off\nOn => Off; 0.2*On\n=> P; 20 + 900*On\nP => ; P\nOff = 1; On = 0; P = 0", "clock")]
    [InlineData("=> M; 6\nM => ; M\nM => M + P; 40*M\nP => ; 0.5*P\nM = 0; P = 0", "coarse copy")]
    public void Observers_bring_a_broad_species_within_the_tolerance(string model, string observer)
    {
        var network = ReactionNetwork.Parse(model);
        var solution = Solver.Solve(
            network,
            [3],
            new()
            {
                Method = SolveMethod.Hybrid,
                Tolerance = 3e-3,
                ForbidsExact = true,
                Order = 4,
            }
        );
        var exact = Solver.Solve(network, [3], new() { Slow = ["all"] });
        Assert.Contains(observer, solution.Explanation);
        Assert.InRange(
            solution.At(3).Marginal("P").Distance(exact.At(3).Marginal("P")),
            0,
            solution.ErrorEstimate.Value
        );
    }

    [Theory]
    [InlineData(
        "Off => On; 0.2*Off\nOn => Off; 0.2*On\n=> P; 40 + 900*On\nP => ; 2*P\nOff = 1; On = 0; P = 0",
        "clock"
    )]
    [InlineData("=> M; 6\nM => ; M\nM => M + P; 40*M\nP => ; P\nM = 0; P = 0", "coarse copy")]
    public void Observers_that_rest_between_far_outputs_still_serve_each(string model, string observer)
    {
        var network = ReactionNetwork.Parse(model);
        double[] times = [15, 40];
        var options = HardNetworks.Barred(1.3e-2) with { Order = 4 };
        var resting = Solver.Solve(network, times, options);
        var exact = Solver.Solve(network, times, new() { Method = SolveMethod.Exact, Tolerance = 1e-4 });
        Assert.Equal(SolutionStatus.Ok, resting.Status);
        Assert.Contains(observer, resting.Explanation);
        Assert.All(times, time =>
            Assert.InRange(
                resting.At(time).Marginal("P").Distance(exact.At(time).Marginal("P")),
                0,
                resting.ErrorEstimate.Value
            )
        );

        // Between the outputs the window shrinks.
        var window = resting.Account.Window;
        Assert.InRange(window.Last(sample => sample.Time < 33).States, 1, window.Max(sample => sample.States) / 2);
    }

    [Fact]
    public void A_comb_that_no_fit_shows_is_not_called_converged()
    {
        // Pairs are born and hardly any molecule dies, so odd counts are rare although all moments are near a Gaussian's.
        var network = ReactionNetwork.Parse("=> 2 X; 100\nX => ; 0.001*X\nX = 0");
        var solution = Solver.Solve(
            network,
            [1],
            new()
            {
                Method = SolveMethod.Hybrid,
                Tolerance = 2e-3,
                ForbidsExact = true,
            }
        );
        Assert.Equal(SolutionStatus.ToleranceNotMet, solution.Status);
        Assert.InRange(
            solution.At(1).Marginal("X").Distance(ExactMaster.Solve(network, 1, 400)[0]),
            2e-3,
            solution.ErrorEstimate.Value
        );
    }

    [Theory]
    [InlineData("=> 10 X; 10\nY => X; 20*Y\nX = 0; Y = 1000", 10, 10)]
    [InlineData("=> 2 X; 50\nY => X; 20*Y\nX = 0; Y = 1000", 2, 50)]
    public void A_source_that_runs_dry_leaves_the_comb(string model, int period, double bursts)
    {
        var poisson = Distributions.PoissonOf(bursts);
        var expected = Distributions.Of(2000, n =>
            n >= 1000 && n % period == 0 ? poisson.Probability((n - 1000) / period) : 0
        );
        Assert.InRange(Solver.Solve(ReactionNetwork.Parse(model), [1]).At(1).Marginal("X").Distance(expected), 0, 0.01);
    }

    [Fact]
    public void A_rare_switch_shows_in_the_mean_or_in_a_warning()
    {
        var network = ReactionNetwork.Parse("G => H; 1e-4*G\n=> X; 10 + 1e5*H\nX => ; X\nG = 1; H = 0; X = 10");
        var solution = Solver.Solve(
            network,
            [5],
            new()
            {
                Species = ["X"],
                Method = SolveMethod.Hybrid,
                WorkLimit = 1e10,
            }
        );
        Assert.True(
            Math.Abs(solution.At(5).Marginal("X").Mean - 50.06) < 0.5
                || solution.Warnings.Any(warning => warning.Contains("Rare states"))
        );
        Assert.Equal(
            1e-5 * (Math.Exp(15) - 1),
            Solver.Solve(ReactionNetwork.Parse("=> X; 1e-5\nX => 2 X; X\nX = 0"), [15]).At(15).Marginal("X").Mean,
            1e-8
        );
    }

    [Fact]
    public void A_spent_budget_gives_the_best_answer_and_what_to_try()
    {
        var solution = Solver.Solve(
            Gene,
            [20],
            new()
            {
                Method = SolveMethod.Hybrid,
                Tolerance = 1e-4,
                MaxStates = 200,
            }
        );
        Assert.Equal(SolutionStatus.ToleranceNotMet, solution.Status);
        Assert.InRange(solution.ErrorEstimate.Value, 1e-3, 1);
        Assert.Equal(401.4, solution.At(20).Marginal("P").Mean, 0.1);
        Assert.Contains(solution.Warnings, warning => warning.Contains("--max-states"));
    }

    [Fact]
    public void Simulation_takes_over_where_the_window_would_be_too_large()
    {
        var solution = Solver.Solve(Gene, [20], new() { Tolerance = 0.02, MaxStates = 2 });
        Assert.Equal((SolutionStatus.Ok, SolutionMethod.Simulation), (solution.Status, solution.Method));
        Assert.Contains("sampling error", solution.Explanation);
        Assert.InRange(solution.ErrorEstimate.Value, 0.0199, 0.02);
    }

    [Fact]
    public void The_joint_is_held_to_the_tolerance_too()
    {
        var network = ReactionNetwork.Parse("make: => A; 300\nA => B; A\nA = 0; B = 0");
        var joint = Solver
            .Solve(
                network,
                [1],
                new()
                {
                    Method = SolveMethod.Hybrid,
                    Tolerance = 2e-3,
                    Joint = ("A", "B"),
                }
            )
            .At(1)
            .Joint;
        var (a, b) = (Distributions.PoissonOf(300 * (1 - (1 / Math.E))), Distributions.PoissonOf(300 / Math.E));
        var independent = new JointDistribution(
            "A",
            "B",
            [.. a.Probabilities.Select((p, n) => new JointRow(n, 0, [.. b.Probabilities.Select(q => p * q)]))]
        );
        Assert.InRange(Numerics.Refinement.JointDistance.Between(joint, independent), 0, 2e-3);
    }

    [Theory]
    [InlineData("Nope", null, "--species names 'Nope'")]
    [InlineData(null, "Nope", "--slow names 'Nope'")]
    public void An_unknown_name_is_refused(string? species, string? slow, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<ModelException>(() =>
                    Solver.Solve(
                        Gene,
                        [1],
                        new() { Species = species is null ? null : [species], Slow = slow is null ? null : [slow] }
                    )
                )
                .Message
        );
}
