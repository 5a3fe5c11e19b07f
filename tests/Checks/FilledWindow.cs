using Hme.Numerics.Concurrency;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Checks;

/// <summary>A block of whole tiles with given moments, on which single derivatives of the generated kernel can be taken.</summary>
internal sealed class FilledWindow : IDisposable
{
    private readonly CompiledPlan compiled;
    private readonly ThreadTeam team = new(1);
    private readonly Round round;

    /// <summary>Covers the labels from 0 up to at least <paramref name="extent"/>.</summary>
    public FilledWindow(CompiledPlan compiled, int[] extent, double[] reference, Func<int[], double[]> momentsOf)
    {
        this.compiled = compiled;
        IEnumerable<int[]> cells =
        [
            [],
        ];
        foreach (var (length, side) in extent.Zip(compiled.Tiling.Sides))
            cells =
            [
                .. cells.SelectMany(cell =>
                    Enumerable.Range(0, (length + side - 1) / side).Select(c => (int[])[.. cell, c])
                ),
            ];
        GridIndex[] tiles = [.. cells.Select(cell => new GridIndex(cell))];
        Array.Sort(tiles, compiled.Tiling.Compare);
        foreach (var tile in tiles)
        {
            for (int state = 0; state < compiled.StatesPerTile; state++)
            {
                Labels.Add(new int[extent.Length]);
                compiled.Tiling.LabelOf(tile, state, Labels[^1]);
            }
        }
        AddedMoments[] seeds = [.. Labels.Select(label => new AddedMoments(label, momentsOf(label)))];
        Moments = [.. seeds.SelectMany(seed => seed.Moments)];
        round = new(0, Scheme.Euler, 1, 0, 1)
        {
            Reference = reference,
            Scale = [.. reference.Select(_ => 1.0)],
            RateCap = double.PositiveInfinity,
        };
        Block = new(compiled, team);
        Block.Begin(round with { Added = tiles, Seeds = seeds });
    }

    public Block Block { get; }

    public List<int[]> Labels { get; } = [];

    /// <summary>One state after another, in the order of the labels.</summary>
    public double[] Moments { get; }

    /// <summary>Tries one explicit step, which takes ten derivatives, and leaves the moments as they were.</summary>
    public void TryStep()
    {
        Block.Begin(round with { Scheme = Scheme.Explicit, Stages = ExplicitStepper.Stages, Step = 1e-5 });
        for (int stage = 0; stage < ExplicitStepper.Stages; stage++)
            Block.RunStage(stage);
        Block.Finish();
    }

    /// <summary>What an Euler step of length 1 adds. It changes the block, so call it once.</summary>
    public double[] Derivative()
    {
        Block.RunStage(0);
        Block.Finish();
        Block.Begin(round with { Commit = true });
        int count = compiled.Layout.Moments.Length,
            states = compiled.StatesPerTile;
        var tiles = Block.Save().Tiles;
        return
        [
            .. Moments.Select(
                (before, i) => tiles[i / count / states].Values[(i % count * states) + (i / count % states)] - before
            ),
        ];
    }

    public void Dispose() => team.Dispose();
}
