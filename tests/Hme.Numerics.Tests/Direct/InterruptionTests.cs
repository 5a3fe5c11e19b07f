using Hme.Numerics.Refinement;

namespace Hme.Numerics.Tests.Direct;

public class InterruptionTests
{
    [Theory]
    [InlineData("=> Fire; 2; X => ; X; at Fire >= 1: X = X + poisson(5), Fire = 0", 2, double.PositiveInfinity)]
    [InlineData("=> X; 20; X => ; 0.1*X; X = 0; at X >= 40: X = 5", 3, 7)]
    [InlineData("=> X; 30; X = 0; due = 1; at time >= due: X = binomial(X, 0.5), due = due + 1", 2.5, 40.5)]
    [InlineData("=> X; 5*(1 + sin(time)); X => ; X; X = 0", 2, 90)]
    [InlineData("=> M; 2; M => ; M; M => M + P; 3*M; P => ; P; M = 0; P = 0", 2, double.PositiveInfinity)]
    public void A_solve_that_ran_out_of_work_anywhere_goes_on_to_the_same_answer(
        string model,
        double early,
        double late
    )
    {
        var options = new SolveOptions { Tolerance = 1e-3 };
        var network = ReactionNetwork.Parse(model);
        ExactEquation Equation() => Contexts.Of(network, [early, late], options).Exact;
        var whole = Equation();
        var expected = whole.TrySolve(double.PositiveInfinity);
        var random = new Random(1);
        for (int trial = 0; trial < 12; trial++)
        {
            var equation = Equation();
            Assert.Null(equation.TrySolve(0.9 * whole.Seconds * Math.Pow(random.NextDouble(), 3)));
            var resumed = equation.TrySolve(double.PositiveInfinity);
            Assert.Equal(SolutionStatus.Ok, resumed.Status);
            double errors = resumed.ErrorEstimate.Value + expected.ErrorEstimate.Value;
            Assert.InRange(HardNetworks.Distance(resumed, expected.Snapshots), 0, errors + 1e-9);
        }
    }
}
