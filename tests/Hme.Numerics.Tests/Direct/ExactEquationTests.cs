namespace Hme.Numerics.Tests.Direct;

public class ExactEquationTests
{
    private const double Limit = double.PositiveInfinity;

    private static readonly SolveOptions Exact = new() { Method = SolveMethod.Exact, Tolerance = 1e-6 };

    [Theory]
    [InlineData("=> A; 9\nA + B => ; 0.2*A*B\n=> B; 7\nA => ; A\nB => ; B\nA = 3; B = 20", 2)]
    [InlineData("=> 4 A; 3/(1 + B)\n2 A => B; 0.1*A*(A - 1)\nB => ; 0.7*B\nA = 0; B = 0", 6)]
    public void The_error_figure_bounds_the_distance_from_a_plain_solution(string model, double time)
    {
        var network = ReactionNetwork.Parse(model);

        var solution = Contexts.Of(network, [time], Exact).Exact.TrySolveDirectly(double.PositiveInfinity);

        Assert.Equal((SolutionMethod.Exact, ErrorKind.Bound), (solution.Method, solution.ErrorKind));
        foreach (var expected in ExactMaster.Solve(network, time, 90))
            Assert.InRange(
                solution.At(time).Marginal(expected.Species).Distance(expected),
                0,
                solution.ErrorEstimate.Value + 1e-10
            );
    }

    [Theory]
    [InlineData(40, 1e12)]
    [InlineData(40, Limit)]
    [InlineData(600, Limit)]
    [InlineData(0, Limit)]
    public void Both_basins_get_their_weight_from_either_start(int start, double time)
    {
        var network = ReactionNetwork.Parse($"=> X; 50 + 520*X^4/(310^4 + X^4)\nX => ; X\nX = {start}");
        var expected = BirthDeath.Stationary(
            n => 50 + (520 * Math.Pow(n, 4) / (Math.Pow(310, 4) + Math.Pow(n, 4))),
            n => n,
            1200
        );

        var solution = Solver.Solve(network, [time]);

        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.InRange(solution.At(time).Marginal("X").Distance(expected), 0, 1e-4);
    }

    [Fact]
    public void An_escape_rate_of_one_in_a_trillion_keeps_its_relative_accuracy()
    {
        var network = ReactionNetwork.Parse("A => B; 1e3*A\nB => A; 1e3*B\nB => C; 2e-9*B\nA = 1; B = 0; C = 0");
        Assert.Equal(1 - Math.Exp(-1), Solver.Solve(network, [1e9], Exact).At(1e9).Marginal("C").Probability(1), 1e-7);
    }

    [Fact]
    public void Each_closed_class_gets_the_chance_of_ending_in_it()
    {
        var network = ReactionNetwork.Parse(
            "S => L; S\nS => H; 3*S\n=> X; 2*L + 30*H\nX => ; X*(1 + 0*X)\nS = 1; L = 0; H = 0; X = 0"
        );
        var (low, high) = (Distributions.PoissonOf(2), Distributions.PoissonOf(30));
        var expected = Distributions.Of(100, n => (0.25 * low.Probability(n)) + (0.75 * high.Probability(n)));
        Assert.InRange(Solver.Solve(network, [Limit]).At(Limit).Marginal("X").Distance(expected), 0, 1e-8);
    }

    [Theory]
    [InlineData("=> X; 3\nX => W; X\nX = 0; W = 0", "'W' grows")]
    [InlineData("W => 2 W; W\nW => ; 0.5*W\nW = 3", "'W' grows")]
    public void A_network_without_a_limit_names_what_grows(string model, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<SolveException>(() => Solver.Solve(ReactionNetwork.Parse(model), [Limit])).Message
        );

    [Theory]
    [InlineData("make: => X; 1 + sin(time)\nX => ; X\nX = 0", "'make' reads the time")]
    [InlineData("=> X; 1\nX => ; X\ndose: at (time > 2): X = 9\nX = 0", "'dose' reads the time")]
    public void A_clock_is_refused_with_the_limit(string model, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<ModelException>(() => Solver.Solve(ReactionNetwork.Parse(model), [Limit])).Message
        );

    [Fact]
    public void A_negative_law_is_not_taken_for_growth()
    {
        var network = ReactionNetwork.Parse("=> X; 5\nlose: X => ; -X\nX = 0");

        var refusal = Assert.Throws<ModelException>(() => Solver.Solve(network, [double.PositiveInfinity]));

        Assert.Contains("'lose'", refusal.Message);
    }

    [Fact]
    public void Varying_rates_and_events_follow_the_closed_form()
    {
        var network = ReactionNetwork.Parse("=> X; 20*(1 + sin(time))\nX => ; X\nat (time >= 2): X = 0\nX = 5");
        static double Forced(double t) => 20 + (10 * (Math.Sin(t) - Math.Cos(t)));
        var expected = Distributions.PoissonOf(Forced(5) - (Forced(2) * Math.Exp(-3)));
        Assert.InRange(Solver.Solve(network, [5], Exact).At(5).Marginal("X").Distance(expected), 0, 1e-6);
    }

    [Fact]
    public void Too_large_an_equation_is_refused_with_its_size()
    {
        var network = ReactionNetwork.Parse(
            "=> A; 1e7\nA + B => ; 1e-7*A*B\n=> B; 1e7\nA => ; A\nB => ; B\nA = 0; B = 0"
        );
        Assert.Matches(
            @"at least \S+E\+\d+ states",
            Assert.Throws<SolveException>(() => Solver.Solve(network, [5], Exact)).Message
        );
    }

    [Fact]
    public void A_first_order_chain_is_binomial_at_any_length()
    {
        const int Steps = 60;
        string model =
            string.Concat(Enumerable.Range(0, Steps).Select(i => $"X{i} => X{i + 1}; 6*X{i}\nX{i + 1} = 0\n"))
            + "X0 = 500";
        double chance = MathNet.Numerics.Distributions.Poisson.PMF(30, 28);
        var expected = Distributions.Of(500, n => MathNet.Numerics.Distributions.Binomial.PMF(chance, 500, n));

        var solution = Solver.Solve(ReactionNetwork.Parse(model), [5]);

        Assert.Contains("closed form", solution.Evidence);
        Assert.InRange(solution.At(5).Marginal("X28").Distance(expected), 0, 1e-10);
    }

    [Fact]
    public void A_linear_network_has_exact_moments_whatever_the_window_cuts_off()
    {
        var mutant = Solver.Solve(ReactionNetwork.Parse("=> X; 0.002\nX => 2 X; X\nX = 0"), [10]).At(10).Marginal("X");
        Assert.Equal(0.002 * (Math.Exp(10) - 1), mutant.Mean, 1e-8);
        Assert.Equal(Math.Sqrt(0.002 * Math.Exp(10) * (Math.Exp(10) - 1)), mutant.StandardDeviation, 1e-6);
    }

    [Fact]
    public void A_slow_reaction_beside_fast_ones_needs_few_solves_to_grow_the_set()
    {
        // Binding undoes the catalytic step's change of C, but nothing undoes that of P.
        var network = ReactionNetwork.Parse(
            "E + S => C; 50*E*S\nC => E + S; 1e4*C\nC => E + P; 0.01*C\nE = 20; S = 100; C = 0; P = 0"
        );
        var solution = Contexts.Of(network, [1000], new() { Tolerance = 1e-4 }).Exact.TrySolveDirectly(0.1);
        var truth = new BoxMaster(network, [0, 0, 0, 0], [20, 100, 20, 100]).Solve(1000, 1e-5);
        Assert.InRange(solution.At(1000).Marginal("P").Distance(truth[3]), 0, 1e-4);
    }
}
