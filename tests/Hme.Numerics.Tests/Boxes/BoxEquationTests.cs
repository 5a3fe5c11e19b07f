using Hme.Numerics.Refinement;

namespace Hme.Numerics.Tests.Boxes;

public class BoxEquationTests
{
    private const string Predators =
        "X => 2 X; X\nX + Y => 2 Y; 0.04*X*Y\nY => ; Y\n2 X => X; 0.014*X*(X - 1)\n=> X; 2\n=> Y; 2\nX = 29; Y = 15";

    [Theory]
    [InlineData(8, 0, 200)]
    [InlineData(25, 1000, 40)]
    public void Its_error_figure_bounds_the_distance_from_the_direct_solver_on_any_lattice(
        int size,
        int first,
        int count
    )
    {
        int compared = 0;
        foreach (int seed in Enumerable.Range(first, count))
        {
            var (text, times) = LatticeNetworks.Generate(seed, size);
            var network = ReactionNetwork.Parse(text);
            double tolerance = Math.Pow(10, -2 - (2 * (seed % 3)));
            var box = Equation(network, times, new() { Tolerance = tolerance });
            box.ForgoDigits();
            if (box.TrySolve(0.01) is not { } solution)
                continue;
            var expected = Contexts.Of(network, times, new() { Tolerance = 1e-9 }).Exact.TrySolveDirectly(10);
            double bound = solution.ErrorEstimate.Value;
            double error = HardNetworks.Distance(solution, expected.Snapshots);
            Assert.True(error <= bound + 1e-9 && bound < 0.1 * tolerance, $"Seed {seed}: {error} against {bound}.");
            compared++;
        }
        Assert.InRange(compared, 0.75 * count, count);
    }

    [Theory]
    [InlineData("=> A; 9\nA + B => ; 0.2*A*B\n=> B; 7\nA => ; A\nB => ; B\nA = 3; B = 20", 2)]
    [InlineData("=> 4 A; 3/(1 + B)\n2 A => B; 0.1*A*(A - 1)\nB => ; 0.7*B\nA = 0; B = 0", 6)]
    [InlineData("2 A => 2 B; 0.05*A*(A - 1)\nB => C; 9*B/(4 + B + A)\nC => A; C\nA = 31; B = 0; C = 2", 3)]
    public void Its_error_figure_bounds_the_distance_from_a_plain_solution(string model, double time)
    {
        var network = ReactionNetwork.Parse(model);
        var solution = Equation(network, [time], new() { Tolerance = 1e-6 }).TrySolve(1);
        Assert.All(ExactMaster.Solve(network, time, 90), expected =>
            Assert.InRange(
                solution.At(time).Marginal(expected.Species).Distance(expected),
                0,
                solution.ErrorEstimate.Value + 1e-10
            )
        );
    }

    [Theory]
    [InlineData(1e-2)]
    [InlineData(1e-8)]
    public void A_box_that_travels_far_stays_small_and_follows_the_closed_form(double tolerance)
    {
        var network = ReactionNetwork.Parse("=> X; 20000\nX => ; X\nX = 0");
        var box = Equation(network, [2], new() { Tolerance = tolerance });
        box.ForgoDigits();
        var solution = box.TrySolve(double.PositiveInfinity);
        var expected = Distributions.PoissonOf(20000 * (1 - Math.Exp(-2)));
        Assert.InRange(solution.At(2).Marginal("X").Distance(expected), 0, solution.ErrorEstimate.Value + 1e-10);
        Assert.InRange(solution.ErrorEstimate.Value, 0, tolerance);
        Assert.InRange(solution.Account.SlowStates, 1000, 5000);
    }

    [Theory]
    [InlineData(Predators, 5)]
    [InlineData("=> A; 12\nA => ; 0.3*A\n2 A => D; 2*A*(A - 1)\nD => 2 A; 300*D\nD => ; 0.2*D\nA = 9; D = 0", 3)]
    [InlineData("S + I => 2 I; 0.025*S*I\nI => R; I\nR => S; 0.2*R\nS = 80; I = 3; R = 0", 6)]
    public void It_is_the_default_for_drift_and_stiffness_among_thousands_of_states(string model, double time)
    {
        var network = ReactionNetwork.Parse(model);
        var solution = Solver.Solve(network, [time], new() { Tolerance = 1e-3 });
        var expected = TileEngineReference.Solve(network, [time], 1e-7);
        Assert.StartsWith("exact equation on a box", solution.Account.Attempts[^1], StringComparison.Ordinal);
        Assert.Equal(ErrorKind.Bound, solution.ErrorKind);
        Assert.InRange(HardNetworks.Distance(solution, expected), 0, solution.ErrorEstimate.Value + 1e-6);
    }

    [Fact]
    public void A_small_network_gets_ten_digits_from_a_table_of_starts()
    {
        var start = new StartDistribution(
            ["X"],
            [
                [40],
                [3],
            ],
            [0.25, 0.75],
            [],
            []
        );
        var network = ReactionNetwork.Parse("X => ; X\nX = 0");
        var solution = Equation(network, [0.7], new() { Start = start }).TrySolve(1);
        var (many, few) = (Distributions.BinomialOf(40, Math.Exp(-0.7)), Distributions.BinomialOf(3, Math.Exp(-0.7)));
        var expected = Distributions.Of(40, n => (0.25 * many.Probability(n)) + (0.75 * few.Probability(n)));
        Assert.InRange(solution.At(0.7).Marginal("X").Distance(expected), 0, solution.ErrorEstimate.Value);
        Assert.InRange(solution.ErrorEstimate.Value, 0, 3e-10);
    }

    [Fact]
    public void Its_joint_and_its_table_of_states_are_those_of_two_independent_counts()
    {
        var network = ReactionNetwork.Parse("=> A; 3\n=> B; 14\nA = 0; B = 0");
        var snapshot = Equation(network, [1], new() { Joint = ("A", "B") }).TrySolve(1).At(1);
        var (a, b) = (Distributions.PoissonOf(3), Distributions.PoissonOf(14));
        Assert.Equal(a.Probability(2) * b.Probability(17), snapshot.Joint.Probability(2, 17), 1e-10);
        Assert.Equal(1, snapshot.SlowStates.Rows.Sum(row => row[2]), 1e-9);
        Assert.All(snapshot.SlowStates.Rows, row =>
            Assert.Equal(a.Probability((long)row[0]) * b.Probability((long)row[1]), row[2], 1e-10)
        );
    }

    [Theory]
    [InlineData("=> X; 9\nlose: X => ; 5 - X\nX = 0")]
    [InlineData("=> X; 9\nlose: => X; 3 - X\nX = 0")]
    [InlineData("=> X; 9\nlose: X => ; X/(4 - X)^2\nX = 0")]
    public void A_law_that_is_no_propensity_is_left_to_the_direct_solver_to_name(string model)
    {
        var network = ReactionNetwork.Parse(model);
        Assert.Null(Equation(network, [2], new()).TrySolve(1));
        Assert.Contains("'lose'", Assert.Throws<ModelException>(() => Solver.Solve(network, [2])).Message);
    }

    [Theory]
    [InlineData("=> X; 40\n2 X => X; 0.02*X*(X - 1)\nX = 0", 1e9)]
    [InlineData(
        "=> A; 100/(1 + 20*B^6)\n=> B; 100/(1 + 20*C^6)\n=> C; 100/(1 + 20*A^6)\nA => ; A\nB => ; B\nC => ; C\nA = 21; B = 0; C = 0",
        10
    )]
    public void Far_times_and_boxes_that_are_mostly_empty_are_given_up_early(string model, double time)
    {
        var box = Equation(ReactionNetwork.Parse(model), [time], new());
        Assert.Null(box.TrySolve(double.PositiveInfinity));
        Assert.False(box.MayFinish);
        Assert.InRange(box.Seconds, 0, 0.05);
    }

    [Theory]
    [InlineData(1e-3, 2e3)]
    [InlineData(1e-15, 2e15)]
    public void A_start_that_is_left_far_more_slowly_than_any_other_state_is_followed(double rate, double time)
    {
        var network = ReactionNetwork.Parse(
            FormattableString.Invariant($"Off => On; {rate}*Off\n=> X; 30*On\nX => ; X\nOff = 1; On = 0; X = 0")
        );
        var solution = Solver.Solve(network, [time], new() { Tolerance = 1e-5 });
        Assert.Equal((SolutionStatus.Ok, SolutionMethod.Exact), (solution.Status, solution.Method));
        Assert.Equal(Math.Exp(-2), solution.At(time).Marginal("Off").Probability(1), 1e-5);
    }

    [Theory]
    [InlineData("2 X => ; 1e12*X*(X - 1)\nX = 1", 1)]
    [InlineData("X => 2 X; X\nX = 0", 0)]
    public void A_start_that_nothing_leaves_stays(string model, int count) =>
        Assert.Equal(
            1,
            Solver.Solve(ReactionNetwork.Parse(model), [0, 3]).At(3).Marginal("X").Probability(count),
            1e-9
        );

    [Fact]
    public void A_face_that_nothing_moves_towards_cuts_off_no_more_than_its_share()
    {
        var box = Equation(ReactionNetwork.Parse("A => B; A\nB => ; B\nA = 2000; B = 0"), [1], new());
        var solution = box.TrySolve(0.5);
        var expected = Distributions.BinomialOf(2000, Math.Exp(-1));
        Assert.InRange(solution.At(1).Marginal("B").Distance(expected), 0, solution.ErrorEstimate.Value);
        Assert.InRange(solution.ErrorEstimate.Value, 0, 1e-3);
    }

    [Fact]
    public void Too_large_an_equation_is_refused_with_its_widest_species()
    {
        var network = ReactionNetwork.Parse(
            "=> Few; 1\n2 Few => ; Few*(Few - 1)\n=> Many; 1e5/(1 + Few)\nFew = 0; Many = 0"
        );
        var options = new SolveOptions { Method = SolveMethod.Exact, MaxStates = 2000 };
        Assert.Contains("'Many'", Assert.Throws<SolveException>(() => Solver.Solve(network, [5], options)).Message);
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(3e7)]
    [InlineData(3e8)]
    public void A_law_that_turns_steep_late_cannot_hold_up_a_small_budget(double work)
    {
        var network = ReactionNetwork.Parse(
            "=> X; 100\nX => ; 0.01*X*Y\n=> Y; 5 + piecewise(1e5, X > 380, 0)\nY => ; Y*piecewise(2e4, X > 380, 1)\nX = 0; Y = 5"
        );
        var context = Contexts.Of(network, [3, 4], new() { Method = SolveMethod.Hybrid, Tolerance = 1e-6 });
        new Search(context, work).Run();
        Assert.InRange(context.Log.Count, 1, 100);
    }

    [Fact]
    public void A_solve_that_ran_out_of_work_anywhere_goes_on_to_an_answer_within_its_bound()
    {
        var network = ReactionNetwork.Parse(Predators);
        var expected = TileEngineReference.Solve(network, [1, 3], 1e-7);
        var box = Equation(network, [1, 3], new());
        Solution solution = null;
        int tries = 0;
        for (double seconds = 1e-6; solution is null; seconds *= 1.2, tries++)
            solution = box.TrySolve(seconds);
        Assert.InRange(tries, 10, 100);
        Assert.InRange(HardNetworks.Distance(solution, expected), 0, solution.ErrorEstimate.Value + 1e-6);
    }

    private static BoxEquation Equation(ReactionNetwork network, double[] times, SolveOptions options) =>
        Contexts.Of(network, times, options).Exact.Box;
}
