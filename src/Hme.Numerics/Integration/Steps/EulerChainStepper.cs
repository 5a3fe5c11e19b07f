using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// SSPRK(s,2) of Spiteri and Ruuth (2002): a chain of s Euler stages, averaged with its start. It keeps probabilities
/// positive with hardly more than one derivative for each jump time, as uniformization does, and takes closures too.
/// Its error is step³ y‴ / (6 (s − 1)), and the third difference of four evenly spaced links gives y‴.
/// </summary>
internal sealed unsafe class EulerChainStepper(double step, int stages) : Stepper
{
    /// <summary>The window changes only between steps, and each stage carries probability one state further.</summary>
    private const int MaxStages = 30;

    /// <summary>The largest product of the step and the rate bound, which is twice the jump rate.</summary>
    public const double Stability = 2 * (MaxStages - 1);

    private readonly int third = stages / 3;

    public override double LastGain => step / (stages - 1);

    public static int StagesFor(double stepTimesRate) =>
        3 * Math.Max(2, (int)Math.Ceiling(((stepTimesRate / 2) + 1 - 1e-9) / 3));

    public override Registers Uses(int stage) =>
        Registers.Trial
        | (stage == 0 || stage == third || stage == stages ? Registers.State : Registers.None)
        | (stage > third && stage % third == 0 ? Registers.Error : Registers.None);

    public override void Stage(Tile tile, TileWorkspace workspace)
    {
        int stage = workspace.Stage;
        if (stage == 0)
            workspace.Sum(new(tile.Trial, 1, tile.State, 0, tile.State));
        else if (stage == third)
            workspace.Sum(new(tile.Error, -1, tile.State, 3, tile.Trial) { IsForLater = true });
        else if (stage == 2 * third)
            workspace.Sum(new(tile.Error, 1, tile.Error, -3, tile.Trial));
        workspace.Advance(tile, ReactionSubset.All, tile.Trial, tile.Trial, LastGain, stage / (stages - 1.0));
    }

    public override void Finish(Tile tile, TileWorkspace workspace)
    {
        double scale = (stages - 1.0) * (stages - 1) / (6.0 * third * third * third);
        workspace.Sum(new(tile.Error, scale, tile.Error, scale, tile.Trial));
        workspace.Sum(new(tile.Trial, 1.0 / stages, tile.State, 1 - (1.0 / stages), tile.Trial));
    }
}
