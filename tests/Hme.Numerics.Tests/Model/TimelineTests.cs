using Hme.Numerics.Model;

namespace Hme.Numerics.Tests.Model;

public class TimelineTests
{
    private static Expr Law(string text) => ReactionNetwork.Parse($"=> X; {text}\nX = 0").Reactions[0].Law;

    [Fact]
    public void A_switch_is_the_first_time_of_the_new_value() =>
        Assert.Equal(
            [2, Math.BitIncrement(3.0)],
            new Timeline([Law("piecewise(1, time >= 2 && time <= 3, 0)")], 10).Switches
        );

    [Fact]
    public void Every_crossing_of_a_wave_is_found()
    {
        var switches = new Timeline([Law("piecewise(1, sin(time) > 0.999999, 0)")], 20).Switches;
        double half = Math.Acos(0.999999);
        var expected = Enumerable
            .Range(0, 3)
            .SelectMany(k => new[] { (Math.PI / 2) + (k * Math.Tau) - half, (Math.PI / 2) + (k * Math.Tau) + half });
        Assert.Equal(expected, switches, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Theory]
    [InlineData("exp(-(time - 3)^2)*abs(cos(2*time))")]
    [InlineData("(time - 2)^3/(1 + time^2) + max(time, 2)")]
    [InlineData("time - floor(time) + piecewise(5, time < 1, sqrt(time))")]
    [InlineData("2^sin(time) - tanh(time - 3)*(time - 4)^-2")]
    public void An_enclosure_holds_every_value(string text)
    {
        var (law, random) = (Law(text), new Random(1));
        for (int i = 0; i < 2000; i++)
        {
            double from = 6 * random.NextDouble(),
                width = Math.Pow(10, 1 - (4 * random.NextDouble()));
            var range = Interval.Of(law, [], [], new(from, from + width));
            Assert.InRange(
                law.Evaluate([], from + (width * random.NextDouble())),
                range.Low - 1e-12,
                range.High + 1e-12
            );
        }
    }
}
