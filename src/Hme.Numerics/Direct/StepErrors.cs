using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// Keeps account of the error of steps through varying rates. Fast equilibria lag behind a long step and then catch up, so
/// the errors of such steps do not add up. A second solution with steps of twice the length shows what remains of them.
/// </summary>
internal sealed class StepErrors
{
    /// <summary>The share of the step that would just meet the tolerance.</summary>
    private const double Safety = 0.8;

    /// <summary>The second solution less the first.</summary>
    private StateVector? gap;

    private double carried;
    private double largest;

    /// <summary>The error that the gap may reach whatever the steps' own tolerances. With 0, each step's error is settled at once.</summary>
    public double Allowance { get; set; }

    /// <summary>The sum of the errors that are no longer followed.</summary>
    public double Settled { get; set; }

    /// <summary>The largest error at any time so far.</summary>
    public double Largest => Math.Max(largest, Settled + carried);

    /// <summary>Stops following the gap, as before an event.</summary>
    public void Settle()
    {
        Settled += carried;
        Allowance = Math.Max(0, Allowance - carried);
        (gap, carried) = (null, 0);
    }

    /// <param name="start">The vector before the step.</param>
    /// <param name="end">The vector after two half steps.</param>
    /// <param name="wholeStep">Takes one whole step.</param>
    /// <param name="tolerance">What the step may add to the error.</param>
    /// <param name="factor">The length of the next try, over that of this one.</param>
    public bool Accepts(
        StateVector start,
        double[] end,
        Func<double[], double[]> wholeStep,
        double tolerance,
        out double factor
    )
    {
        double[] second = start.Values[..(start.Size + 1)];
        if (gap is not null)
            Vectors.AddScaled(second, 1, gap.Widened(start.Size).Values);
        second = wholeStep(second);
        Vectors.AddScaled(second, -1, end.AsSpan(0, second.Length));

        // A cumulative probability is off by at most half the summed error.
        double error = Vectors.SumOfMagnitudes(second) / 2;
        double room = Math.Max(tolerance, Allowance - carried);
        factor = Math.Clamp(Safety * Math.Pow(room / Math.Max(0, error - carried), 0.25), 0.2, 4);

        // What the step added may hide behind what has decayed.
        if (error > tolerance && error < Allowance)
            factor = Math.Min(factor, Math.Max(1, Safety * Allowance / error));
        if (!(error <= carried + room))
            return false;
        (gap, carried) = (new(second, start.Size), error);
        largest = Largest;
        if (Allowance == 0)
            Settle();
        return true;
    }
}
