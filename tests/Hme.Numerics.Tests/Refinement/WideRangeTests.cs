using Hme.Checks;

namespace Hme.Numerics.Tests.Refinement;

public class WideRangeTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <summary>Every family of the honesty benchmark that the other tests do not draw.</summary>
    public static TheoryData<int> Seeds => [8, 9, 10, 11, 12, 13, 14, 26, 27, 28, 29, 43, 1469];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Far_times_and_large_counts_end_ok_and_right(int seed)
    {
        var trial = WideNetworks.Run(new WideNetworks(seed).Next(), seed, isBarred: false);

        Assert.True(trial.IsOk);
        Assert.InRange(trial.Error, 0, trial.Tolerance);
    }

    [Theory]
    [InlineData(3_000_000)]
    [InlineData(3_000_001)]
    public void Counts_that_fall_from_millions_keep_their_parity_and_their_spread(int start)
    {
        var network = ReactionNetwork.Parse($"2 A => ; A*(A - 1)/2\nA = {start}");

        var solution = Solver.Solve(network, [1e-5, 0.2], cancellation: Cancellation);

        // From n pairs down, the mean time taken is about 1/n; the spread of that time is far too small to matter.
        int from = 1000 + (start % 2);
        double taken = Enumerable
            .Range(1, (start - from) / 2)
            .Sum(k => 2 / ((from + (2.0 * k)) * (from + (2.0 * k) - 1)));
        var late = new BoxMaster(ReactionNetwork.Parse($"2 A => ; A*(A - 1)/2\nA = {from}"), [0], [from]).Solve(
            0.2 - taken,
            1e-5
        );
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.Equal(SolutionMethod.Hybrid, solution.Method);
        Assert.InRange(solution.At(0.2).Marginal("A").Distance(late[0]), 0, solution.ErrorEstimate!.Value + 1e-4);
        Assert.Equal(1, solution.At(1e-5).Marginal("A").Mean * (1e-5 + (1.0 / start)), 1e-4);
    }

    [Fact]
    public void A_rate_that_starts_from_zero_is_followed_at_large_counts()
    {
        var network = ReactionNetwork.Parse("A => ; 0.7*time*A\nA = 2e10");

        var solution = Solver.Solve(network, [1.44], new() { Slow = ["none"], Order = 2 }, cancellation: Cancellation);

        Assert.Equal(2e10 * Math.Exp(-0.35 * 1.44 * 1.44), solution.At(1.44).Marginal("A").Mean, 1.0);
    }

    [Fact]
    public void Outcomes_too_far_apart_for_one_table_are_not_called_ok()
    {
        var network = ReactionNetwork.Parse("X => 2 X; 2*X\nX => ; X + 1e-9*X*(X - 1)\nX = 2");

        var solution = Solver.Solve(
            network,
            [1000],
            new() { Method = SolveMethod.Hybrid, WorkLimit = 3e10 },
            cancellation: Cancellation
        );

        Assert.Equal(SolutionStatus.ToleranceNotMet, solution.Status);
        Assert.Equal(0.75e9, solution.At(1000).Marginal("X").Mean, 1e5);
    }

    [Theory]
    [InlineData(10_000.3)]
    [InlineData(31_000.7)]
    public void Thousands_of_periods_are_skipped_and_not_approximated(double time)
    {
        var network = ReactionNetwork.Parse("=> X; 10*(1 + sin(2*time))\nX => ; 0.01*X\nX = 0");

        var solution = Solver.Solve(network, [time], new() { Method = SolveMethod.Exact }, cancellation: Cancellation);

        double mean = 1000 + (10 * ((0.01 * Math.Sin(2 * time)) - (2 * Math.Cos(2 * time))) / 4.0001);
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.InRange(
            solution.At(time).Marginal("X").Distance(Distributions.PoissonOf(mean)),
            0,
            solution.ErrorEstimate!.Value
        );
    }

    [Fact]
    public void Ten_years_of_daily_forcing_take_the_steps_of_a_few_days()
    {
        var network = ReactionNetwork.Parse(
            "Off => On; 0.3*(1 + sin(2*pi*time/24))*Off\nOn => Off; 0.5*On\nOn => On + M; 40*On\nM => ; 0.4*M\nOff = 1; On = 0; M = 0"
        );

        var solution = Solver.Solve(network, [24 * 3650], cancellation: Cancellation);

        var early = Solver.Solve(network, [24 * 3], new() { Slow = ["all"] }, cancellation: Cancellation);
        Assert.InRange(solution.Account.Steps, 1, 10_000);
        Assert.InRange(solution.Snapshots[0].Marginal("M").Distance(early.Snapshots[0].Marginal("M")), 0, 1e-4);
    }

    /// <summary>With first-order reactions and an empty start all counts are Poisson, however fast the exchange.</summary>
    [Theory]
    [InlineData("1", 200)]
    [InlineData("(1 + 0.1*time)", 1)]
    public void A_fast_exchange_in_three_dimensions_stays_within_its_error(string drift, int outputs)
    {
        var network = ReactionNetwork.Parse(
            $"=> A; 6\nA => B; 30*{drift}*A\nB => A; 30*B\nB => C; 0.2*B\nC => ; 0.1*C*(1 + 1e-12*A)\nA = 0; B = 0; C = 0"
        );
        double[] times = [.. Enumerable.Range(1, outputs).Select(k => 5.0 * k / outputs)];

        var solution = Solver.Solve(
            network,
            times,
            new() { Method = SolveMethod.Exact, Tolerance = 1e-3 },
            cancellation: Cancellation
        );

        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.InRange(solution.Account.SlowStates, 2000, long.MaxValue);
        const double Step = 1e-6;
        var means = new double[3];
        double now = 0;
        foreach (var snapshot in solution.Snapshots)
        {
            for (; now < snapshot.Time - (Step / 2); now += Step)
            {
                double exchange = (30 * (drift == "1" ? 1 : 1 + (0.1 * now)) * means[0]) - (30 * means[1]);
                means[2] += Step * ((0.2 * means[1]) - (0.1 * means[2]));
                means[1] += Step * (exchange - (0.2 * means[1]));
                means[0] += Step * (6 - exchange);
            }
            for (int i = 0; i < 3; i++)
                Assert.InRange(
                    snapshot.Marginals[i].Distance(Distributions.PoissonOf(means[i])),
                    0,
                    solution.ErrorEstimate!.Value + 1e-5
                );
        }
    }
}
