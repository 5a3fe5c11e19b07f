using Hme.Numerics.Model;
using static Hme.Checks.Distributions;

namespace Hme.Numerics.Tests.Model;

public class ScheduleTests
{
    private static readonly Dictionary<string, Func<double, double>> Courses = new()
    {
        ["u' = -u; u = 1"] = t => Math.Exp(-t),
        ["u' = -w; w' = u; u = 1; w = 0"] = Math.Cos,
        ["u' = u*(1 - u); u = 0.01"] = t => 1 / (1 + (99 * Math.Exp(-t))),
        ["u' = -1e7*(u - cos(time)) - sin(time); u = 1"] = Math.Cos,
        ["u' = piecewise(1, u < 2.5, 0.25); u = 0"] = t => t < 2.5 ? t : 2.5 + ((t - 2.5) / 4),
        ["u' = piecewise(1e4, 3 <= time < 3.0001, 0); u = 0"] = t => t < 3 ? 0 : 1,
        ["u' = exp(-((time - 7)/0.001)^2)/0.001; u = 0"] = t => t < 7 ? 0 : Math.Sqrt(Math.PI),
        ["u' = 0.3*u; u = 1; at u >= 2: u = u/2"] = t => Math.Exp(0.3 * t % Math.Log(2)),
        ["u' = k; u = 0; k = 1; at time >= 5: k = -0.1"] = t => t < 5 ? t : 5 - (0.1 * (t - 5)),
        ["u' = F - u; u = 0; species F = 2"] = t => 2 * (1 - Math.Exp(-t)),
        ["compartment c = 2; species u in c = 0.5; u' = -u"] = t => 0.5 * Math.Exp(-t),
        ["u = 0; due = 4; at time >= due: u = u + due, due = due + 4"] = t =>
            2 * Math.Floor(t / 4) * (Math.Floor(t / 4) + 1),
        ["u = 1; at 2 after time >= 3: u = 3*u; at time >= 4: u = 10"] = t =>
            t < 4 ? 1
            : t < 5 ? 10
            : 3,
    };

    public static TheoryData<string> Rules => [.. Courses.Keys];

    [Theory]
    [MemberData(nameof(Rules))]
    public void A_value_that_no_count_affects_becomes_its_function_of_time(string rules)
    {
        var network = ScheduledParameters.Remove(ReactionNetwork.Parse($"=> Q; u\n{rules}"), 30);
        Assert.Empty(network.Parameters);
        for (double time = 0.013; time < 30; time += 0.1)
            Assert.Equal(Courses[rules](time), network.Reactions[0].Law.Evaluate([], time), 1e-8);
    }

    [Theory]
    [InlineData("=> X; 10*s; s' = -s; s = 1", 300, 10)]
    [InlineData("=> X; 10; at 3 after time >= 2: X = X", 6, 30)]
    [InlineData("=> X; 10; at 3 after time >= 2, fromTrigger = false: X = X", 6, 60)]
    [InlineData("=> X; 10; at 3 after (1 <= time < 2), persistent = false: X = 0", 6, 60)]
    [InlineData("=> X; 1; at 2.5 after (1 <= time < 1.5 || 2 <= time < 2.2): X = X", 5, 2.5)]
    [InlineData("=> X; 10; due = 4; at time >= due: X = 0, due = due + 4", 14, 20)]
    [InlineData("=> X; 10; V' = 1; V = 1; at V >= 2: X = 2 - V, V = 1", 3.5, 5)]
    [InlineData("=> X; 10; V' = 0.5; V = 1; at V >= 2: X = binomial(X, 1/V), V = V/2", 5, 25)]
    [InlineData("=> X; 10; due = 4; at time >= due: X = binomial(X, 0.5), due = due + 4", 14, 55)]
    [InlineData("X => ; X; at time >= 2: X = X + poisson(30)", 2 + 0.6931471805599453, 15)]
    public void Both_methods_give_the_Poisson_count(string model, double time, double mean)
    {
        var network = ReactionNetwork.Parse(model);
        var solved = Solver.Solve(network, [time], new() { Method = SolveMethod.Hybrid, Tolerance = 1e-4 });
        Assert.InRange(solved.At(time).Marginal("X").Distance(PoissonOf(mean)), 0, 1e-4);
        var sampled = Simulator.Simulate(network, [time], new() { Runs = 10_000 });
        Assert.InRange(sampled.At(time).Marginal("X").Distance(PoissonOf(mean)), 0, sampled.ErrorEstimate!.Value);
    }

    [Theory]
    [InlineData("=> A; 1; at 2 after A >= 1: B = 1", 1)]
    [InlineData("=> A; 1; at 2*A after A >= 1: B = 1", 1)]
    [InlineData("G => ; G; G = 1; at 2 after G == 1, t0 = false, persistent = false: B = 1", 0.14541345786885906)]
    public void A_delay_after_a_count_is_simulated(string model, double hazard)
    {
        var solution = Solver.Solve(ReactionNetwork.Parse($"species B = 0; {model}"), [3]);
        Assert.Equal(SolutionMethod.Simulation, solution.Method);
        Assert.Equal(1 - Math.Exp(-hazard), solution.At(3).Marginal("B").Mean, 0.01);
    }

    [Fact]
    public void A_law_that_touches_zero_stays_a_propensity()
    {
        var network = ScheduledParameters.Remove(
            ReactionNetwork.Parse("=> Q; 10*(1 + u); u' = -w; w' = u; u = 1; w = 0"),
            1000
        );
        for (int turn = 1; turn * Math.PI < 1000; turn += 2)
            Assert.InRange(network.Reactions[0].Law.Evaluate([], turn * Math.PI), 0, 1e-8);
    }

    [Fact]
    public void A_growing_volume_dilutes_and_can_be_reported()
    {
        var network = ReactionNetwork.Parse("compartment c = 1; c' = c; species A in c = 50; A => ; A");
        var snapshot = Solver.Solve(network, [2], new() { Species = ["A", "c"], Tolerance = 1e-5 }).At(2);
        Assert.InRange(snapshot.Marginal("A").Distance(BinomialOf(50, Math.Exp(Math.Exp(-2) - 1))), 0, 1e-5);
        Assert.Equal(Math.Exp(2), snapshot.Marginal("c").Mean, 1e-8);
    }

    [Fact]
    public void A_rule_that_blows_up_is_refused_by_name() =>
        Assert.Contains(
            "'u'",
            Assert
                .Throws<ModelException>(() => Solver.Solve(ReactionNetwork.Parse("=> X; 1/u; u' = u^2; u = 1"), [2]))
                .Message
        );
}
