using Hme.Numerics.Concurrency;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Tests.Integration;

/// <summary>
/// A whole window that exceeds the cache is advanced in strips, and most of its flux arrives at once. Small blocks take
/// each tile whole, and send most flux by mail.
/// </summary>
public class BlockTests
{
    private const string Model = """
        a: => A; 3
        b: A => B; 0.1*A
        c: B => ; 0.002*B*X
        d: 2 B => C; 0.001*B*(B - 1)
        e: C => A + 2 X; 0.1*C
        f: X => ; X
        g: => Clock; 1
        h: Clock => A; 0.5*Clock
        A = 0; B = 0; C = 0; X = 10; Clock = 0
        """;

    [Theory]
    [InlineData("Explicit", 10, false)]
    [InlineData("Chain", 6, false)]
    [InlineData("Chebyshev", 4, false)]
    [InlineData("Imex", 3, false)]
    [InlineData("Chain", 6, true)]
    public void The_way_that_flux_takes_changes_no_bit(string scheme, int stages, bool hasClock)
    {
        var compiled = new CompiledPlan(
            new Plan(ReactionNetwork.Parse(Model), [1], ["A", "B", "C", "Clock"])
            {
                Order = 2,
                Widths = [100, 100, 100, 1],
                StatesPerBlock = 4096,
                Clock = hasClock ? new(4, [1, 4]) : null,
            }
        );
        var round = Filling(compiled, [48, 32, 24, 2]) with { Scheme = Enum.Parse<Scheme>(scheme), Stages = stages };
        using ThreadTeam one = new(1),
            three = new(3);
        var small = round
            .Added.Select(compiled.BlockOf)
            .Distinct()
            .ToDictionary(id => id, id => new Block(compiled, id));

        var expected = Bits(small, round);

        Assert.True(small.Count > 10);
        Assert.Equal(expected, Bits(new() { [new()] = new(compiled, one) }, round));
        Assert.Equal(expected, Bits(new() { [new()] = new(compiled, three) }, round));
    }

    [Fact]
    public void A_window_that_exceeds_the_cache_matches_the_scalar_equations()
    {
        var compiled = new CompiledPlan(
            new Plan(ReactionNetwork.Load(Repository.Example("operon.ant")), [1], ["M1", "M2", "M3"]) { Order = 2 }
        );
        var random = new Random(1);
        using var window = new FilledWindow(compiled, [48, 32, 32], [100], _ => [random.NextDouble(), 1, 9]);
        var expected = new double[window.Moments.Length];
        new ScalarKernel(compiled, window.Labels, [100]).Derivative(window.Moments, expected);

        Assert.Equal(expected, window.Derivative(), (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Fact]
    public void Tiles_that_leave_out_idle_reactions_match_the_scalar_equations()
    {
        var compiled = new CompiledPlan(
            new Plan(ReactionNetwork.Load(Repository.Example("gene.ant")), [1], ["Goff", "M"])
            {
                Order = 2,
                Widths = [1, 600],
            }
        );
        var random = new Random(1);
        using var window = new FilledWindow(compiled, [2, 300], [100], _ => [1, random.NextDouble(), 9]);
        var expected = new double[window.Moments.Length];
        new ScalarKernel(compiled, window.Labels, [100]).Derivative(window.Moments, expected);

        Assert.NotEqual(compiled.FlatAxes.IdleIn(new(0, 0)), compiled.FlatAxes.IdleIn(new(1, 0)));
        Assert.Equal(expected, window.Derivative(), (a, b) => Math.Abs(a - b) < 1e-7);
    }

    /// <summary>A round that fills a box with random moments, but for some holes.</summary>
    private static Round Filling(CompiledPlan compiled, int[] extent)
    {
        var random = new Random(1);
        IEnumerable<int[]> labels =
        [
            [],
        ];
        foreach (int length in extent)
            labels = labels.SelectMany(label => Enumerable.Range(0, length).Select(count => (int[])[.. label, count]));
        AddedMoments[] seeds =
        [
            .. labels.Select(label => new AddedMoments(label, [1e-5, 1e-5 * random.NextDouble(), 3e-5])),
        ];
        return new(0, Scheme.Diagnostics, 0, 0, 1e-2)
        {
            Added =
            [
                .. seeds.Select(seed => compiled.Tiling.TileOf(seed.Label)).Distinct().Where((_, i) => i % 11 != 5),
            ],
            Seeds = seeds,
            Reference = [10],
            Scale = [1],
            RateCap = 40,
            SegmentEnd = 1,
            Significance = 1,
            Pressure = 0.5,
        };
    }

    /// <summary>The outcome of a step that follows one which overflowed, and so left NaN in the scratch memory.</summary>
    private static List<double> Bits(Dictionary<GridIndex, Block> blocks, Round round)
    {
        var again = round with { Added = [], Seeds = [] };
        Step(blocks, round with { Step = 1e300 });
        var report = Step(blocks, again);
        foreach (var block in blocks.Values)
            block.Begin(again with { Commit = true });
        List<double> bits =
        [
            .. report.Sums.Select(FixedPoint.ToDouble),
            .. report.Wanted.Distinct().Order().SelectMany(cell => cell.Coordinates),
            .. report.Idle.Select(tile => tile.Cell).Order().SelectMany(cell => cell.Coordinates),
            .. blocks
                .Values.SelectMany(block => block.Save().Tiles)
                .OrderBy(tile => tile.Cell)
                .SelectMany(tile => tile.Values),
        ];
        Assert.True(bits.TrueForAll(double.IsFinite));
        return bits;
    }

    private static RoundReport Step(Dictionary<GridIndex, Block> blocks, Round round)
    {
        foreach (var block in blocks.Values)
            block.Begin(round);
        for (int stage = 0; stage < round.Stages; stage++)
        {
            foreach (var block in blocks.Values)
                block.RunStage(stage);
            foreach (var (id, block) in blocks)
            {
                for (int target = 0; target < block.Targets.Count; target++)
                    blocks[block.Targets[target]].Receive(id, stage, block.Halo(target, stage).Span);
            }
        }
        return RoundReport.Merge([.. blocks.Values.Select(block => block.Finish())]);
    }
}
