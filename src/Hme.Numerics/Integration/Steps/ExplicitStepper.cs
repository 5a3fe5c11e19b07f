using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// Ketcheson's SSPRK(10,4): ten Euler stages of a sixth of the step, in place. It keeps probabilities positive up to
/// step × rate = 6, so it needs 1.7 derivatives for each jump time where Dormand-Prince needs 3.7. The error is the gap
/// to the third-order weights (1/5, 0, 0, 3/10, 0, 0, 1/5, 0, 3/10, 0).
/// </summary>
internal sealed unsafe class ExplicitStepper(double step) : Stepper
{
    public const int Stages = 10;

    /// <summary>The largest product of the step and the rate bound, which is twice the jump rate.</summary>
    public const double Stability = 12;

    public override double LastGain => step / 6;

    private static ReadOnlySpan<byte> Sixths => [0, 1, 2, 3, 4, 2, 3, 4, 5, 6];

    /// <summary>The third-order solution as a sum of the stages' inputs, since a stage's derivative is the next input less its own.</summary>
    private static ReadOnlySpan<double> Embedded => [-0.2, 1.2, 0, -1.8, 1.8, 0, -1.2, 1.2, -1.8, 1.8];

    public override Registers Uses(int stage) =>
        stage switch
        {
            0 or 1 or 5 => Registers.Trial | Registers.State,
            2 => Registers.Trial,
            Stages => Registers.Trial | Registers.Error | Registers.Spare,
            _ => Registers.Trial | Registers.Error,
        };

    public override void Stage(Tile tile, TileWorkspace workspace)
    {
        int stage = workspace.Stage;
        if (stage == 0)
        {
            workspace.Sum(new(tile.Trial, 1, tile.State, 0, tile.State));
        }
        else if (stage == 5)
        {
            workspace.Sum(new(tile.Spare, 1.0 / 25, tile.State, 9.0 / 25, tile.Trial) { IsForLater = true });
            workspace.Sum(new(tile.Trial, 0.6, tile.State, 0.4, tile.Trial));
        }
        else if (stage == 1)
        {
            workspace.Sum(new(tile.Error, Embedded[0], tile.State, Embedded[1], tile.Trial) { IsForLater = true });
        }
        else if (Embedded[stage] != 0)
        {
            workspace.Sum(new(tile.Error, 1, tile.Error, Embedded[stage], tile.Trial));
        }
        workspace.Advance(tile, ReactionSubset.All, tile.Trial, tile.Trial, LastGain, Sixths[stage] / 6.0);
    }

    public override void Finish(Tile tile, TileWorkspace workspace)
    {
        workspace.Sum(new(tile.Trial, 1, tile.Spare, 0.6, tile.Trial));
        workspace.Sum(new(tile.Error, 1, tile.Error, -1, tile.Trial));
    }
}
