namespace Hme.Numerics.Tests.Refinement;

public class EvidenceTests
{
    private const double Limit = double.PositiveInfinity;

    private const string Schloegl =
        "2 X => 3 X; 0.015*X*(X - 1)\n3 X => 2 X; 1e-4/6*X*(X - 1)*(X - 2)\n=> X; 200\nX => ; 3.5*X\nX = 560";

    [Fact]
    public void A_closure_that_cannot_be_checked_is_not_called_ok()
    {
        var solution = Solver.Solve(
            ReactionNetwork.Parse(Schloegl),
            [1e7],
            new() { ForbidsExact = true, WorkLimit = 3e10 }
        );

        Assert.Equal(SolutionStatus.ToleranceNotMet, solution.Status);
        Assert.Contains(solution.Warnings, warning =>
            warning.Contains("could not be checked") && warning.Contains("'X'")
        );
    }

    [Fact]
    public void A_basin_that_is_too_deep_to_leave_is_enough_evidence()
    {
        var network = ReactionNetwork.Parse("=> X; 2e6 + 2e7*X^4/(1e7^4 + X^4)\nX => ; X\nX = 2e7");

        var solution = Solver.Solve(network, [1e6]);

        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.Contains("escape", solution.Evidence);
        double x = solution.At(1e6).Marginal("X").Mean / 1e7;
        Assert.Equal(x, 0.2 + (2 * Math.Pow(x, 4) / (1 + Math.Pow(x, 4))), 1e-5);
        Assert.InRange(x, 2, 2.2);
    }

    [Fact]
    public void The_limit_of_deep_basins_is_not_guessed()
    {
        var network = ReactionNetwork.Parse("=> X; 2e8 + 2e9*X^4/(1e9^4 + X^4)\nX => ; X\nX = 2e9");
        Assert.Equal(SolutionStatus.ToleranceNotMet, Solver.Solve(network, [Limit]).Status);
    }

    [Fact]
    public void A_slow_core_drives_a_high_copy_species_at_a_far_time()
    {
        var network = ReactionNetwork.Parse(
            "Off => On; 1e-7*Off\n=> P; 2e4 + 4e4*On\nP => ; P\nOff = 1; On = 0; P = 0"
        );

        var solution = Solver.Solve(network, [1e7]);

        var protein = solution.At(1e7).Marginal("P");
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.Equal(Math.Exp(-1) / 2, protein.Below(20_000), 0.01);
        Assert.Equal((1 - Math.Exp(-1)) / 2, protein.Above(60_000), 0.01);
    }

    [Theory]
    [InlineData(1e7)]
    [InlineData(1e10)]
    public void Nonlinear_reactions_go_on_at_large_counts(double size)
    {
        var network = ReactionNetwork.Parse(FormattableString.Invariant($"A => B; 1.5*A^2/{size}\nA = {size}; B = 0"));
        var a = Solver
            .Solve(
                network,
                [5],
                new()
                {
                    Slow = [],
                    Order = 2,
                    Species = ["A"],
                }
            )
            .At(5)
            .Marginal("A");
        Assert.Equal(1 / 8.5, a.Mean / size, 1e-6);
        Assert.Equal((1 - Math.Pow(8.5, -3)) / 3 / 8.5, a.StandardDeviation * a.StandardDeviation / size, 1e-4);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(5e7)]
    public void A_start_at_rest_is_the_limit_of_the_values_before(double rate)
    {
        var network = ReactionNetwork.Parse(
            FormattableString.Invariant($"=> X; {rate}*(1 + s)\nX => ; 0.5*X\nX = 0; s = 4")
        );

        var solution = Solver.Solve(network, [0, 2], new() { Before = new Dictionary<string, double> { ["s"] = 0 } });

        Assert.Equal(SolutionStatus.Ok, solution.Status);
        foreach (var (time, mean) in new[] { (0, 2 * rate), (2, rate * (10 - (8 / Math.E))) })
        {
            Assert.Equal(mean, solution.At(time).Marginal("X").Mean, 0.01 * Math.Sqrt(mean));
            Assert.Equal(1, solution.At(time).Marginal("X").StandardDeviation / Math.Sqrt(mean), 0.01);
        }
    }

    [Theory]
    [InlineData("=> X; 3000\n2 X => ; 1e-3*X*(X - 1)\nX = 400", 2)]
    [InlineData("X => 2 X; 2*X\nX => ; X + X^2/4000\nX = 1000", 1.5)]
    [InlineData("=> 3 X; 2000*(1 + sin(3*time))\nX => ; X*X/(100 + X)\nX = 500", 2.5)]
    public void The_expansion_for_large_counts_states_its_error(string model, double time)
    {
        var network = ReactionNetwork.Parse(model);
        var exact = TileEngineReference.Solve(network, [time], 1e-6)[0].Marginals[0];

        var solution = Solver.Solve(network, [time], new() { ForbidsExact = true, Tolerance = 0.02 });

        Assert.Contains("counts are large", solution.Explanation);
        Assert.InRange(solution.At(time).Marginal("X").Distance(exact), 0, solution.ErrorEstimate.Value);
        Assert.Equal(exact.Mean, solution.At(time).Marginal("X").Mean, 0.002 * exact.StandardDeviation);
    }

    [Fact]
    public void Parts_that_do_not_feed_each_other_are_solved_apart()
    {
        string model = string.Concat("ABCDEF".Select(s => $"=> {s}; 40\n2 {s} => ; 0.01*{s}*({s} - 1)\n{s} = 0\n"));
        var alone = ExactMaster.Solve(ReactionNetwork.Parse("=> A; 40\n2 A => ; 0.01*A*(A - 1)\nA = 0"), 3, 120)[0];

        var solution = Solver.Solve(ReactionNetwork.Parse(model), [3]);

        Assert.Equal(SolutionMethod.Exact, solution.Method);
        Assert.All(solution.At(3).Marginals, marginal => Assert.InRange(marginal.Distance(alone), 0, 1e-8));
    }

    [Fact]
    public void A_plain_model_gives_no_warning() =>
        Assert.Empty(Solver.Solve(ReactionNetwork.Load(Repository.Example("gene.ant")), [5, 20]).Warnings);
}
