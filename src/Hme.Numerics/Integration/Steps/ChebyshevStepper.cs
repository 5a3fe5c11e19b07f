using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// The second-order Runge-Kutta-Chebyshev method (Sommeijer, Shampine and Verwer 1997). Its stable step grows with the
/// square of its stages, and it talks to neighbours only. One more derivative, at the end, gives the error.
/// </summary>
internal sealed unsafe class ChebyshevStepper : Stepper
{
    /// <summary>Rounding errors grow with the square of the stages.</summary>
    public const int MaxStages = 2000;

    /// <summary>Far above the usual 2/13: the wider stability region takes the complex eigenvalues that drift along the label brings.</summary>
    private const double Damping = 2;

    /// <summary>With that damping, s stages are stable up to step × rate ≈ this × (s² − 1).</summary>
    private const double Stability = 0.53;

    private readonly double step;
    private readonly int stages;

    /// <summary>For each stage: μ, ν, μ̃, γ̃ and the fraction of the step at which its input stands.</summary>
    private readonly double[] table;

    public ChebyshevStepper(double step, int stages)
    {
        (this.step, this.stages) = (step, stages);
        double w0 = 1 + (Damping / stages / stages);
        var (t, slope, curve, b) = (
            new double[stages + 1],
            new double[stages + 1],
            new double[stages + 1],
            new double[stages + 1]
        );
        (t[0], t[1], slope[1]) = (1, w0, 1);
        for (int j = 2; j <= stages; j++)
        {
            t[j] = (2 * w0 * t[j - 1]) - t[j - 2];
            slope[j] = (2 * w0 * slope[j - 1]) - slope[j - 2] + (2 * t[j - 1]);
            curve[j] = (2 * w0 * curve[j - 1]) - curve[j - 2] + (4 * slope[j - 1]);
            b[j] = curve[j] / (slope[j] * slope[j]);
        }
        b[0] = b[1] = b[2];
        double w1 = slope[stages] / curve[stages];
        StabilityBound = (1 + w0) / w1;
        table = new double[5 * stages];
        table[2] = b[1] * w1;
        for (int j = 2; j <= stages; j++)
        {
            double gain = 2 * b[j] * w1 / b[j - 1];
            double[] row =
            [
                2 * b[j] * w0 / b[j - 1],
                -b[j] / b[j - 2],
                gain,
                -(1 - (b[j - 1] * t[j - 1])) * gain,
                b[j - 1] * w1 * slope[j - 1],
            ];
            row.CopyTo(table, 5 * (j - 1));
        }
    }

    public static double LongestStep => Stability * MaxStages * MaxStages * 0.99;

    /// <summary>The length of the stable part of the negative real axis.</summary>
    public double StabilityBound { get; }

    public override double LastGain => 0.4 * step;

    public static int StagesFor(double stepTimesRate) =>
        Math.Max(2, (int)Math.Ceiling(Math.Sqrt((stepTimesRate / Stability) + 2)));

    /// <summary>The spare register holds step × the first derivative; the trial and the error hold the last two stages, and swap.</summary>
    public override void Stage(Tile tile, TileWorkspace workspace)
    {
        int stage = workspace.Stage;
        if (stage == 0)
        {
            VectorArithmetic.Clear(tile.Spare, tile.Size);
            workspace.Advance(tile, ReactionSubset.All, tile.State, tile.Spare, step, 0);
            return;
        }
        if (stage == 1)
            workspace.Sum(new(tile.Trial, 1, tile.State, table[2], tile.Spare));
        else
            tile.SwapTrialAndError();
        if (stage == stages)
        {
            workspace.Sum(new(tile.Error, 0.8, tile.State, -0.8, tile.Trial, 0.4, tile.Spare, 0, tile.Spare));
            workspace.Advance(tile, ReactionSubset.All, tile.Trial, tile.Error, LastGain, 1);
            return;
        }
        var row = table.AsSpan(5 * stage, 5);
        workspace.Sum(
            new(
                tile.Error,
                row[0],
                tile.Trial,
                row[1],
                stage == 1 ? tile.State : tile.Error,
                1 - row[0] - row[1],
                tile.State,
                row[3],
                tile.Spare
            )
        );
        workspace.Advance(tile, ReactionSubset.All, tile.Trial, tile.Error, row[2] * step, row[4]);
    }

    public override void Finish(Tile tile, TileWorkspace workspace) { }
}
