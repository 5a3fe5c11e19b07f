using Hme.Numerics.Compilation;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Tests.Equations;

public class KernelTests
{
    private const string Nonlinear = """
        a: G => G + M; 3*G/(2 + G) + 0.001*X^3
        b: M => ; M*(1 + 0.01*X*Y)
        c: M => M + 3 X; 2*M
        d: 2 X => Y; 0.05*X*(X - 1)
        e: Y + G => X; 0.1*Y*G
        f: => G; exp(-G)
        g: Y => ; 0.002*Y^4/(1 + M)
        G = 1; M = 0; X = 10; Y = 10
        """;

    public static TheoryData<string, int, FastModel, Closure, int> Cases =>
        new()
        {
            { "G,M", 1, FastModel.Jump, Closure.Cumulant, 8 },
            { "G,M", 2, FastModel.Jump, Closure.Central, 2 },
            { "G,M", 3, FastModel.Diffusion, Closure.Cumulant, 4 },
            { "G,M", 4, FastModel.Diffusion, Closure.Central, 8 },
            { "G,M", 6, FastModel.Jump, Closure.Cumulant, 4 },
            { "G,M,X", 8, FastModel.Jump, Closure.Cumulant, 8 },
            { "G,M,Y", 8, FastModel.Jump, Closure.Central, 2 },
            { "G,M,X,Y", 4, FastModel.Jump, Closure.Cumulant, 8 },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Generated_code_matches_the_scalar_equations(
        string slow,
        int order,
        FastModel model,
        Closure closure,
        int lanes
    )
    {
        var plan = new Plan(ReactionNetwork.Parse(Nonlinear), [1], slow.Split(','))
        {
            Order = order,
            FastModel = model,
            Closure = closure,
            StatesPerBlock = 16,
        };
        var compiled = new CompiledPlan(plan, VectorSet.Of(lanes));
        double[] reference = [.. Enumerable.Repeat(10.0, compiled.Partition.FastCount)];
        var random = new Random(order);

        // Each state holds a few weighted points, so that its moments are those of a real distribution.
        double[] Moments(int[] label)
        {
            var points = Enumerable
                .Range(0, 6)
                .Select(_ =>
                    (Weight: random.NextDouble(), At: reference.Select(_ => (4 * random.NextDouble()) - 1).ToArray())
                )
                .ToArray();
            return [.. compiled.Layout.Moments.Select(m => points.Sum(point => point.Weight * m.At(point.At)))];
        }
        using var window = new FilledWindow(
            compiled,
            [.. Enumerable.Repeat(5, compiled.Partition.Axes)],
            reference,
            Moments
        );
        var expected = new double[window.Moments.Length];
        new ScalarKernel(compiled, window.Labels, reference).Derivative(window.Moments, expected);
        var actual = window.Derivative();
        int count = compiled.Layout.Moments.Length;
        for (int m = 0; m < count; m++)
        {
            double size = expected.Where((_, i) => i % count == m).Max(Math.Abs);
            Assert.True(size > 0);
            for (int i = m; i < expected.Length; i += count)
                Assert.Equal(expected[i], actual[i], 1e-10 * size);
        }
    }

    [Theory]
    [InlineData("2 + sin(X/40)")]
    [InlineData("10/(1 + (X/150)^2.5)")]
    [InlineData("sqrt(X)*exp(-X/300)")]
    [InlineData("min(X, 1000)/50")]
    public void A_law_that_is_not_polynomial_gets_its_expectation(string law)
    {
        // X stays Poisson(200), so Y's mean grows at the law's mean under that distribution.
        var network = ReactionNetwork.Parse($"=> X; 200\nX => ; X\n=> Y; {law}\nX = 0; Y = 0");
        var start = StartDistribution.Poisson(new Dictionary<string, double> { ["X"] = 200 });
        double expected = Distributions
            .PoissonOf(200)
            .Probabilities.Select((p, n) => p * network.Reactions[2].Law.Evaluate([n, 0], 0))
            .Sum();
        double mean = Solver
            .Solve(
                network,
                [1],
                new()
                {
                    Slow = ["none"],
                    Order = 6,
                    Start = start,
                }
            )
            .At(1)
            .Marginal("Y")
            .Mean;
        Assert.Equal(expected, mean, 2e-6 * expected);
    }

    [Fact]
    public void Too_many_moments_are_refused_with_the_cure()
    {
        var network = ReactionNetwork.Parse(
            string.Concat(Enumerable.Range(0, 30).Select(i => $"=> X{i}; 1\nX{i} = 0\n"))
        );
        Assert.Contains(
            "--order",
            Assert.Throws<ModelException>(() => Solver.Solve(network, [1], new() { Slow = ["none"] })).Message
        );
    }
}
