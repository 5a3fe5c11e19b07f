namespace Hme.Numerics.Boxes;

/// <summary>The work of the box solver, in nominal nanoseconds. Fitted to its measured times.</summary>
internal static class BoxWork
{
    private const double PerTerm = 30;
    private const double PerStateAndMove = 0.045;

    /// <summary>A larger box outgrows the second-level cache, and costs up to the factor more.</summary>
    private const double StatesInCache = 20_000;

    private const double BeyondCache = 1.6;
    private const double PerStep = 5000;
    private const double PerLineAndMove = 15;
    private const double PerStateOfPlane = 2;

    /// <summary>One term of a series.</summary>
    public static double Term(double states, int moves) =>
        PerTerm + (PerStateAndMove * (3 + moves) * Math.Max(states, BeyondCache * (states - StatesInCache / 2)));

    /// <summary>All of a step but its series.</summary>
    public static double Setup(Box box, int moves) =>
        PerStep + (PerLineAndMove * box.Lines * (6 + moves)) + (PerStateOfPlane * box.Size);

    /// <summary>So many terms and steps on a box of so many states.</summary>
    public static double Solve(double states, int moves, double terms, double steps) =>
        (terms * Term(states, moves)) + (steps * (PerStep + (3 * PerStateOfPlane * states)));
}
