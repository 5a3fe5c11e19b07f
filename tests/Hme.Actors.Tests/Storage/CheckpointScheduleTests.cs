using Hme.Actors.Storage;

namespace Hme.Actors.Tests.Storage;

public class CheckpointScheduleTests
{
    private readonly Clock clock = new();

    [Theory]
    [InlineData(0.01, 1.0)]
    [InlineData(0.5, 1.0)]
    [InlineData(20, 1.0)]
    [InlineData(0.5, 1.2)]
    public void Checkpoints_take_under_a_tenth_of_a_run_even_as_they_grow(double cost, double growth)
    {
        var pace = new CheckpointSchedule(TimeSpan.FromSeconds(1), clock);
        for (; pace.Completed < 30; cost *= growth)
        {
            Assert.False(pace.IsDue(urgent: false));
            while (!pace.IsDue(urgent: false))
                clock.Seconds += 0.1;
            pace.Began(window: (long)(cost * 1e6));
            clock.Seconds += cost;
            pace.Ended(succeeded: true);
        }

        Assert.InRange(pace.Spent.TotalSeconds / clock.Seconds, 0.005, 0.1);
    }

    [Fact]
    public void A_failed_checkpoint_is_tried_again_after_a_pause_however_urgent()
    {
        var pace = new CheckpointSchedule(TimeSpan.Zero, clock);
        pace.Ended(succeeded: false);
        Assert.False(pace.IsDue(urgent: true));

        clock.Seconds += 3;

        Assert.True(pace.IsDue(urgent: false));
    }

    private sealed class Clock : TimeProvider
    {
        public double Seconds { get; set; }

        public override long GetTimestamp() => (long)(Seconds * TimestampFrequency);
    }
}
