using Hme.Numerics.Concurrency;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Tests.Integration;

public class StepperTests
{
    /// <summary>G flips at rate 2t, and X, which G's flip feeds, decays at rate 1: P(not flipped) = exp(−t²).</summary>
    private static (double Error, double Estimate) Run(Scheme scheme, int stages, int steps)
    {
        var network = ReactionNetwork.Parse("G => H; 2*time*G\nX => ; (1 + time)*X\nG = 1; H = 0; X = 1");
        var compiled = new CompiledPlan(new Plan(network, [1], ["G"]) { Order = 2, Accuracy = 1e-9 });
        using var team = new ThreadTeam(1);
        var block = new Block(compiled, team);
        var round = new Round(0, scheme, stages, 0, 1.0 / steps)
        {
            Reference = [0],
            Scale = [1],
            RateCap = double.PositiveInfinity,
            SegmentEnd = 9,
        };
        double estimate = 0;
        for (int step = 0; step <= steps; step++)
        {
            block.Begin(
                step == 0
                    ? round with
                    {
                        Added = [new(0)],
                        Seeds = [new([1], [1, 1, 1])],
                    }
                    : round with
                    {
                        Commit = true,
                        Time = (double)step / steps,
                    }
            );
            for (int stage = 0; stage < stages && step < steps; stage++)
                block.RunStage(stage);
            estimate += step < steps ? FixedPoint.ToDouble(block.Finish().Sums[0]) : 0;
        }
        var values = block.Save().Tiles[0].Values;
        return (
            Math.Abs(values[1] - Math.Exp(-1)) + Math.Abs(values[compiled.StatesPerTile + 1] - Math.Exp(-2.5)),
            estimate
        );
    }

    [Theory]
    [InlineData((int)Scheme.Euler, 1, 1, 0)]
    [InlineData((int)Scheme.Explicit, ExplicitStepper.Stages, 4, 3)]
    [InlineData((int)Scheme.Chain, 6, 2, 2)]
    [InlineData((int)Scheme.Chain, 30, 2, 2)]
    [InlineData((int)Scheme.Chebyshev, 3, 2, 2)]
    [InlineData((int)Scheme.Chebyshev, 12, 2, 2)]
    [InlineData((int)Scheme.Imex, ImexStepper.Stages, 2, 2)]
    public void Each_scheme_and_its_estimate_have_their_order(int scheme, int stages, int order, int estimateOrder)
    {
        var (coarse, fine) = (Run((Scheme)scheme, stages, 32), Run((Scheme)scheme, stages, 64));
        Assert.Equal(order, Math.Log2(coarse.Error / fine.Error), 0.2);
        if (estimateOrder > 0)
            Assert.Equal(estimateOrder, Math.Log2(coarse.Estimate / fine.Estimate), 0.2);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(10)]
    [InlineData(10.1)]
    [InlineData(EulerChainStepper.Stability)]
    public void No_link_of_a_chain_empties_a_state_past_zero(double stepTimesRate)
    {
        int stages = EulerChainStepper.StagesFor(stepTimesRate);
        double jumpsPerLink = new EulerChainStepper(stepTimesRate, stages).LastGain / 2;
        Assert.InRange(jumpsPerLink, stages > 6 ? 0.6 : 0, 1);
    }

    [Fact]
    public void The_chain_takes_over_where_stability_sets_the_pace()
    {
        // Sixty molecules go round three places, so each count is binomial. The drift rules out long Chebyshev steps.
        var network = ReactionNetwork.Parse(
            "X => Y; X\nY => Z; Y\nZ => X; Z\nX = 60; Y = 0; Z = 0\nX + W => X; 1e-5*X*W\nW = 1000"
        );
        var compiled = new CompiledPlan(
            new Plan(network, [20], ["X", "Y", "Z"])
            {
                Order = 4,
                Accuracy = 1e-3,
                Reported = ["X"],
            }
        );
        var end = new ThreadEngine(1).Run(compiled, null, default);
        double share = (1 + (2 * Math.Exp(-30) * Math.Cos(10 * Math.Sqrt(3)))) / 3;
        Assert.InRange(
            Numerics
                .Reconstruction.SnapshotAssembly.Snapshots(compiled, end)[0]
                .Marginal("X")
                .Distance(Distributions.BinomialOf(60, share)),
            0,
            1e-3
        );

        // The fourth-order scheme would need 1.1 / 0.6 derivatives for each of the 1,200 jumps.
        Assert.InRange(end.Totals.StateDerivatives / end.Totals.PeakStates / 1200, 0, 1.4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(300)]
    [InlineData(2e6)]
    public void Chebyshev_steps_get_enough_stages(double stepTimesRate) =>
        Assert.InRange(
            new ChebyshevStepper(1, ChebyshevStepper.StagesFor(stepTimesRate)).StabilityBound,
            stepTimesRate,
            (1.2 * stepTimesRate) + 4
        );

    [Theory]
    [InlineData("all")]
    [InlineData("C")]
    public void A_stiff_network_needs_no_flag_and_few_steps(string slow)
    {
        // Each molecule flips a million times a unit of time and leaves from B alone, so it survives with exp(−t/4).
        var network = ReactionNetwork.Parse("A => B; 1e6*A\nB => A; 3e6*B\nB => C; B\nA = 20; B = 0; C = 0");
        var solution = Solver.Solve(network, [2], new() { Slow = [slow] });
        Assert.InRange(
            solution.At(2).Marginal("C").Distance(Distributions.BinomialOf(20, 1 - Math.Exp(-0.5))),
            0,
            2e-6
        );
        Assert.InRange(solution.Account.Steps, 1, 50_000);
    }
}
