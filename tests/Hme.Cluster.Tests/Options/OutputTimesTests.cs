using Hme.Cluster.Options;

namespace Hme.Cluster.Tests.Options;

public class OutputTimesTests
{
    [Theory]
    [InlineData("20, 5,5", new[] { 5.0, 20 })]
    [InlineData("0:0.7:0.1", new[] { 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7 })]
    [InlineData("1000.1:1000.3:0.1", new[] { 1000.1, 1000.2, 1000.3 })]
    [InlineData("1e-30:3e-30:1e-30", new[] { 1e-30, 2e-30, 3e-30 })]
    [InlineData("0:10:4", new[] { 0.0, 4, 8 })]
    [InlineData("0:2:1,inf", new[] { 0, 1, 2, double.PositiveInfinity })]
    [InlineData("3:3:1", new[] { 3.0 })]
    public void Times_are_the_typed_decimals_in_order(string text, double[] expected) =>
        Assert.Equal(expected, OutputTimes.Parse(text));

    [Fact]
    public void A_long_range_has_no_rounding_noise() =>
        Assert.Equal(Enumerable.Range(0, 10_000).Select(i => i / 100.0), OutputTimes.Parse("0:99.99:0.01"));

    [Fact]
    public void Lists_and_ranges_merge() => Assert.Equal([0, 0.5, 1, 2, 7], OutputTimes.Parse("7,0.5,1", "0:2:1"));

    [Theory]
    [InlineData("-1", "negative")]
    [InlineData("NaN", "needs a number")]
    [InlineData("1e999", "needs a number")]
    [InlineData("5,,20", "needs a number")]
    [InlineData("0:50", "start:stop:step")]
    [InlineData("0:1:50", "The order is start:stop:step")]
    [InlineData("0:1:0", "step above 0")]
    [InlineData("5:1:1", "no earlier")]
    [InlineData("0:10:2,5", "decimals with a point")]
    [InlineData("0:1e9:1e-9", "more than 10000")]
    [InlineData("0:10000:1", "more than 10000")]
    [InlineData("1:1:1e-20", "too small")]
    public void Bad_times_are_refused_with_the_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<UsageException>(() => OutputTimes.Parse(text)).Message);
}
