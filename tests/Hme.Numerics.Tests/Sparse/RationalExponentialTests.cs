using Hme.Numerics.Sparse;

namespace Hme.Numerics.Tests.Sparse;

public class RationalExponentialTests
{
    private const int Size = 1500;

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    public void A_front_that_travels_far_arrives_as_a_Poisson_distribution(int outputs)
    {
        int[] sources = [.. Enumerable.Range(0, Size)];
        var pattern = new JumpPattern(Size, sources, [.. sources.Select(i => i + 1)], new int[Size]);
        var order = new NestedDissection(pattern, [.. sources.Select(i => (double)i)], 1);
        var births = new Generator(new(pattern, [.. sources.Select(_ => 1000.0)]), []);
        var start = new double[Size + 1];
        start[0] = 1;
        double[] times = [.. Enumerable.Range(1, outputs).Select(k => (double)k / outputs)];
        var shown = new List<double[]>();

        new RationalExponential(births, order, new(default)).Run(start, times, 1e-4, (_, vector) => shown.Add(vector));

        Assert.Equal(outputs, shown.Count);
        foreach (var (time, vector) in times.Zip(shown))
        {
            var expected = Distributions.PoissonOf(1000 * time);
            Assert.InRange(vector.Select((p, count) => Math.Abs(p - expected.Probability(count))).Sum(), 0, 1e-3);
        }
    }
}
