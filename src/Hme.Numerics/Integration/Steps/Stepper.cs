using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// One step of a scheme on one tile. Each stage mixes registers and then adds one derivative to one of them; the inflow
/// from other tiles joins that register before the next stage. At the end the tile holds its trial and its error.
/// </summary>
internal abstract class Stepper
{
    /// <summary>The factor on the last stage's derivative, which turns its parcels back into flows per unit of time.</summary>
    public abstract double LastGain { get; }

    public static Stepper? For(Round round) =>
        round.Scheme switch
        {
            Scheme.Events => new EventStepper(),
            Scheme.Euler => new EulerStepper(round.Step),
            Scheme.Explicit => new ExplicitStepper(round.Step),
            Scheme.Chain => new EulerChainStepper(round.Step, round.Stages),
            Scheme.Chebyshev => new ChebyshevStepper(round.Step, round.Stages - 1),
            Scheme.Imex => new ImexStepper(round.Step),
            _ => null,
        };

    /// <summary>The registers that a stage needs in the cache; past the last stage, those of the step's end.</summary>
    public virtual Registers Uses(int stage) => Registers.All;

    public abstract void Stage(Tile tile, TileWorkspace workspace);

    public abstract void Finish(Tile tile, TileWorkspace workspace);
}

/// <summary>The paper's fixed steps. They have no error estimate.</summary>
internal sealed unsafe class EulerStepper(double step) : Stepper
{
    public override double LastGain => step;

    public override void Stage(Tile tile, TileWorkspace workspace)
    {
        VectorArithmetic.Copy(tile.Trial, tile.State, tile.Size);
        workspace.Advance(tile, ReactionSubset.All, tile.State, tile.Trial, step, 0);
    }

    public override void Finish(Tile tile, TileWorkspace workspace) => VectorArithmetic.Clear(tile.Error, tile.Size);
}

/// <summary>Moves each state's moments whole, along the links of the events that time triggers.</summary>
internal sealed unsafe class EventStepper : Stepper
{
    public override double LastGain => 1;

    public override void Stage(Tile tile, TileWorkspace workspace)
    {
        VectorArithmetic.Clear(tile.Trial, tile.Size);
        workspace.Move(tile, tile.State, tile.Trial);
    }

    public override void Finish(Tile tile, TileWorkspace workspace) => VectorArithmetic.Clear(tile.Error, tile.Size);
}
