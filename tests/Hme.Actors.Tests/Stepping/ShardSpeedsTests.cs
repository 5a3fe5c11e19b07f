using Hme.Actors.Stepping;

namespace Hme.Actors.Tests.Stepping;

public class ShardSpeedsTests
{
    private ShardSpeeds speeds = new(2, derivativeCost: 1e4);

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
        speeds.Record(
            new()
            {
                Index = 0,
                States = 1_000,
                Room = 100_000,
            },
            stages: 10
        );

        Assert.Equal([1 - (5_600 / 24_000.0), 5_600 / 24_000.0], speeds.Shares(24_000), (a, b) =>
            Math.Abs(a - b) < 1e-9
        );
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

    [Fact]
    public void Rounds_that_are_slow_for_their_messages_leave_the_shares_equal()
    {
        speeds = new(2, derivativeCost: 100);
        Run(rounds: 50, 0.1, 0.3);

        Assert.Equal([0.5, 0.5], speeds.Shares(2_000));
    }

    [Fact]
    public void One_stall_moves_little()
    {
        Run(rounds: 50, 0.1, 0.1);
        Run(rounds: 1, 0.1, 8);

        Assert.InRange(speeds.Shares(2_000)[1], 0.4, 0.5);
    }

    [Fact]
    public void A_worker_that_has_lost_its_blocks_is_tried_again()
    {
        Run(rounds: 200, 0.1, 20);
        Assert.InRange(speeds.Shares(2_000)[1], 0, 0.01);

        for (int round = 0; round < 100; round++)
            speeds.Record(
                new()
                {
                    Index = 0,
                    States = 2_000,
                    Seconds = 0.2,
                    Room = 8_000,
                },
                stages: 10
            );

        Assert.InRange(speeds.Shares(2_000)[1], 0.45, 0.5);
    }

    [Theory]
    [InlineData(0.02, 2)]
    [InlineData(0.1, 64)]
    [InlineData(30, 8)]
    public void Shares_that_are_followed_settle_at_the_true_speeds(double secondsAlone, double ratio)
    {
        speeds = new(2, derivativeCost: 100);
        double[] rates = [1e7 / secondsAlone, 1e7 / secondsAlone / ratio];
        for (int round = 0; round < 1_000; round++)
        {
            foreach (var (shard, share) in speeds.Shares(10_000_000).Index())
                speeds.Record(
                    new()
                    {
                        Index = shard,
                        States = (long)(1e7 * share),
                        Seconds = 1e7 * share / rates[shard],
                        Room = 100_000_000,
                    },
                    stages: 10
                );
        }

        Assert.Equal(1 / (1 + ratio), speeds.Shares(10_000_000)[1], 1e-4);
    }

    private void Run(int rounds, params double[] seconds)
    {
        for (int round = 0; round < 2 * rounds; round++)
            speeds.Record(
                new()
                {
                    Index = round % 2,
                    States = 1_000,
                    Seconds = seconds[round % 2],
                    Room = 8_000,
                },
                stages: 10
            );
    }
}
