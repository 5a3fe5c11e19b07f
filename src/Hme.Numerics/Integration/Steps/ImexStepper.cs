using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// ARS(2,2,2) of Ascher, Ruuth and Spiteri (1997): implicit in the fast reactions, which stay within one slow state, and
/// explicit in the slow ones. The error is the defect of the trapezoidal rule, filtered through the implicit solve so
/// that stiff components do not inflate it.
/// </summary>
internal sealed unsafe class ImexStepper(double step) : Stepper
{
    public const int Stages = 3;

    /// <summary>The largest product of the step and the slow reactions' rate bound.</summary>
    public const double Stability = 1.8;

    private const double Gamma = 1 - 0.70710678118654752;
    private const double Delta = 1 - (1 / (2 * Gamma));

    public override double LastGain => 0.5 * step;

    public override void Stage(Tile tile, TileWorkspace workspace)
    {
        int size = tile.Size;
        double* y = tile.State,
            u = tile.Trial,
            known = tile.Spare,
            first = tile.Error;
        switch (workspace.Stage)
        {
            case 0:
                VectorArithmetic.Clear(first, size);
                workspace.Advance(tile, ReactionSubset.Slow, y, first, step, 0);
                break;
            case 1:
                VectorArithmetic.Mix(known, size, 1, y, Gamma, first);
                workspace.Solver.Solve(tile, known, u, Gamma * step, Gamma);
                VectorArithmetic.Mix(
                    known,
                    size,
                    1,
                    y,
                    Delta,
                    first,
                    (1 - Gamma) / Gamma,
                    u,
                    (Gamma - 1) / Gamma,
                    known
                );
                workspace.Advance(tile, ReactionSubset.Slow, u, known, (1 - Delta) * step, Gamma);
                break;
            default:
                workspace.Solver.Solve(tile, known, u, Gamma * step, 1);
                VectorArithmetic.Mix(first, size, 0.5, first, 1, y, (0.5 / Gamma) - 1, u, -0.5 / Gamma, known);
                workspace.Evaluate(tile, ReactionSubset.Fast, y, first, 0.5 * step, 0);
                workspace.Advance(tile, ReactionSubset.Slow, u, first, LastGain, 1);
                break;
        }
    }

    public override void Finish(Tile tile, TileWorkspace workspace) =>
        workspace.Solver.Filter(tile, tile.Spare, tile.Trial, tile.Error, Gamma * step);
}
