using Hme.Actors.Stepping;

namespace Hme.Actors.Tests.Stepping;

public class SpeedsTests
{
    private readonly Speeds speeds = new(2);

    [Fact]
    public void A_worker_three_times_as_fast_gets_three_quarters_while_they_fit()
    {
        Run(rounds: 50, 0.1, 0.3);

        Assert.Equal(0.75, speeds.Shares(2_000)[0], 1e-9);
        Assert.Equal(0.56, speeds.Shares(10_000)[0], 1e-9);
        Assert.Equal(0.5, speeds.Shares(15_000)[0], 1e-9);
    }

    [Fact]
    public void A_slow_worker_that_fills_up_is_given_less_and_not_more()
    {
        Run(rounds: 50, 0.1, 0.3);
        speeds.Record(new(0, 50, 1_000, new([], [])) { Room = 100_000 }, stages: 10);

        Assert.Equal([1 - (5_600 / 24_000.0), 5_600 / 24_000.0], speeds.Shares(24_000), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void The_shares_follow_a_change_of_speed()
    {
        Run(rounds: 50, 0.1, 0.3);
        Run(rounds: 200, 0.2, 0.2);

        Assert.Equal(0.5, speeds.Shares(2_000)[0], 1e-3);
    }

    [Theory]
    [InlineData(0, 0.1)]
    [InlineData(1, 0.1)]
    [InlineData(5_000, 0.001)]
    public void Few_rounds_or_short_ones_leave_the_shares_equal(int rounds, double seconds)
    {
        Run(rounds, seconds, 3 * seconds);

        Assert.Equal([0.5, 0.5], speeds.Shares(2_000));
    }

    private void Run(int rounds, params double[] seconds)
    {
        for (int round = 0; round < 2 * rounds; round++)
            speeds.Record(new(round % 2, round / 2, 1_000, new([], [])) { Seconds = seconds[round % 2], Room = 8_000 }, stages: 10);
    }
}
