namespace Hme.Numerics.Tests.Integration;

/// <summary>Each closed form is asked of the exact equation, of the automatic choice, and of the simulator.</summary>
public class TimeAndEventTests
{
    private static void Expect(string model, double time, Distribution expected, string species = "X")
    {
        var network = ReactionNetwork.Parse(model);
        Assert.InRange(
            Solver.Solve(network, [time], new() { Slow = ["all"] }).At(time).Marginal(species).Distance(expected),
            0,
            1e-6
        );
        Assert.InRange(
            Solver
                .Solve(network, [time], new() { Method = SolveMethod.Hybrid, Tolerance = 1e-3 })
                .At(time)
                .Marginal(species)
                .Distance(expected),
            0,
            1e-3
        );
        Assert.InRange(
            Simulator.Simulate(network, [time], new() { Runs = 10_000 }).At(time).Marginal(species).Distance(expected),
            0,
            0.02
        );
    }

    [Theory]
    [InlineData("3*(1 + sin(time))", 300 + 3 * (1 - 0.86231887228768389))]
    [InlineData("piecewise(5e6, time > 37 && time < 37.000001, 0)", 5)]
    [InlineData("4000*exp(-((time - 61)/0.001)^2)", 4 * 1.7724538509055160)]
    [InlineData("piecewise(100, time - 10*floor(time/10) < 0.01, 0)", 10)]
    [InlineData("piecewise(0.1, time/49 >= 1, 0)", 5.1)]
    [InlineData("piecewise(0.1, time > 0, 0)", 10)]
    [InlineData("100*exp(-5*time) + 10*exp(-((time - 61.3)/0.1)^2)", 21.772453850905516)]
    public void Births_at_a_rate_that_depends_on_time_are_Poisson(string law, double mean) =>
        Expect($"=> X; {law}\nX = 0", 100, Distributions.PoissonOf(mean));

    [Fact]
    public void Deaths_see_the_time_at_every_stage() =>
        Expect("X => ; time*X\nX = 300", 1.5, Distributions.BinomialOf(300, Math.Exp(-1.125)));

    [Fact]
    public void A_drifting_law_fires_once_its_reactant_appears() =>
        Expect(
            "S => A; 1e4*S\nA => X; 0.1*time\nS = 1; A = 0; X = 0",
            4,
            Distributions.BinomialOf(1, 1 - Math.Exp(-0.8))
        );

    [Fact]
    public void A_threshold_on_a_count_is_met_exactly() =>
        Expect("=> X; piecewise(100, X/49 < 1, 0)\nX = 0", 3, Distributions.BinomialOf(49, 1));

    [Theory]
    [InlineData("1e7*X + 0.5", 1e7, 0.5)]
    [InlineData("1e-9*X", 1e-9, 0)]
    public void A_rule_keeps_its_moments_at_any_scale(string rule, double factor, double offset)
    {
        var network = ReactionNetwork.Parse($"=> X; 49\nspecies Y\nY := {rule}\nX = 0");
        foreach (
            var solution in new[]
            {
                Solver.Solve(network, [1], new() { Slow = ["all"] }),
                Solver.Solve(network, [1], new() { Slow = ["none"] }),
                Simulator.Simulate(network, [1]),
            }
        )
        {
            Assert.Equal(49, (solution.At(1).Marginal("Y").Mean - offset) / factor, 0.25);
            Assert.Equal(7, solution.At(1).Marginal("Y").StandardDeviation / factor, 0.2);
        }
    }

    [Theory]
    [InlineData(
        "=> S; piecewise(1000, S < 30, 0)\n=> X; piecewise(50, time > S && time < S + 0.1, 0)\nS = 0; X = 0",
        5.05
    )]
    [InlineData("=> S; 100\nat S > 5: k = k - 3\n=> X; 2^k\nS = 0; X = 0; k = 1", 10.1)]
    public void What_the_equation_cannot_follow_is_simulated(string model, double mean)
    {
        var solution = Solver.Solve(ReactionNetwork.Parse(model), [40], new() { Tolerance = 0.1 });
        Assert.Equal(SolutionMethod.Simulation, solution.Method);
        Assert.Equal(mean, solution.At(40).Marginal("X").Mean, 0.6);
    }

    [Fact]
    public void A_timed_event_sets_a_count() =>
        Expect("X => ; X\nat time >= 2: X = 40\nX = 7", 3, Distributions.BinomialOf(40, Math.Exp(-1)));

    [Fact]
    public void An_output_at_an_event_shows_the_state_after_it() =>
        Expect("X => ; X\nat time >= 2: X = 40\nX = 7", 2, Distributions.BinomialOf(40, 1));

    [Fact]
    public void A_timed_event_changes_a_parameter() =>
        Expect(
            "=> X; k\nat time > 1: k = k/4\nat time > 2: k = k + 0.25\nk = 6; X = 0",
            4,
            Distributions.PoissonOf(6 + 1.5 + (2 * 1.75))
        );

    [Fact]
    public void A_count_triggers_an_event_that_changes_a_parameter() =>
        Expect(
            "=> X; k\nat X >= 4: k = 0\nk = 2.5; X = 0",
            2,
            Distributions.Of(4, n =>
                n < 4 ? Distributions.PoissonOf(5).Probability(n) : Distributions.PoissonOf(5).Above(3)
            )
        );

    [Fact]
    public void A_count_triggers_a_reset_that_is_counted() =>
        Expect(
            "=> X; 10\nat X >= 3: X = 0, N = N + 1\nspecies N\nX = 0; N = 0",
            2,
            Distributions.Of(30, n => Enumerable.Range(3 * n, 3).Sum(k => Distributions.PoissonOf(20).Probability(k))),
            "N"
        );

    [Fact]
    public void An_event_fires_at_the_start_only_if_declared_so()
    {
        Expect("X => ; X\nat X > 0, t0 = false: X = 9\nX = 2", 0, Distributions.BinomialOf(9, 1));
        Expect("X => ; X\nat X > 0: X = 9\nX = 2", 0, Distributions.BinomialOf(2, 1));
    }

    [Fact]
    public void A_rule_defines_a_reported_species()
    {
        const string Model = "=> X; 300\nspecies Twice, Square\nTwice := 2*X + 1\nSquare := X*X\nX = 0";
        var poisson = Distributions.PoissonOf(30);
        Expect(Model, 0.1, Distributions.Of(300, n => n % 2 == 1 ? poisson.Probability(n / 2) : 0), "Twice");
        Expect(
            Model,
            0.1,
            Distributions.Of(10_000, n => Math.Sqrt(n) % 1 == 0 ? poisson.Probability((int)Math.Sqrt(n)) : 0),
            "Square"
        );
    }

    [Fact]
    public void A_rule_that_gives_fractions_has_moments_and_a_warning()
    {
        var solution = Solver.Solve(ReactionNetwork.Parse("=> X; 9\nspecies Half\nHalf := X/2\nX = 0"), [1]);
        Assert.Equal(4.5, solution.At(1).Marginal("Half").Mean, 0.02);
        Assert.Equal(1.5, solution.At(1).Marginal("Half").StandardDeviation, 0.02);
        Assert.Contains(solution.Warnings, warning => warning.Contains("'Half'"));
    }

    [Fact]
    public void A_trigger_that_compares_time_with_a_count_is_simulated()
    {
        // The trigger turns true at t = 1 + X, and X stays at its start.
        var network = ReactionNetwork.Parse("species X\n=> Y; k\nat time > 1 + X: k = 0\nk = 4; X = 2; Y = 0");
        Assert.Contains(
            "--method simulation",
            Assert
                .Throws<ModelException>(() => Solver.Solve(network, [5], new() { Method = SolveMethod.Hybrid }))
                .Message
        );
        var solution = Solver.Solve(network, [5], new() { Tolerance = 0.02 });
        Assert.Equal(SolutionMethod.Simulation, solution.Method);
        Assert.InRange(solution.At(5).Marginal("Y").Distance(Distributions.PoissonOf(12)), 0, 0.02);
    }
}
