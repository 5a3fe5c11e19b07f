using Hme.Numerics.Integration;

namespace Hme.Numerics.Reconstruction;

/// <summary>Fits each slow state's distribution along one whole-numbered direction of the fast variables.</summary>
internal sealed unsafe class MarginalReconstruction(CompiledPlan compiled, double[] direction)
{
    private readonly MomentProjection projection = new(compiled.Layout, compiled.Tiling.Stride, null, direction);
    private readonly FeasibleRange feasibility = new(compiled.Partition, null, direction);
    private readonly double[] central = new double[compiled.Layout.Order + 1];

    public MaximumEntropy Fit { get; } = new(compiled.Layout.Order);

    /// <summary>The share of the last state's probability that may be misplaced because its fit fell back by two orders or more.</summary>
    public double Doubt { get; private set; }

    /// <summary>The total variation to which a state is fitted: effort goes where the probability is.</summary>
    public static double Tolerance(double probability, Round round) =>
        Math.Clamp(round.Significance / probability, 1e-7, 0.05);

    /// <summary>Fits the coordinate plus <paramref name="origin"/>. Returns false if there is no fit.</summary>
    public bool Solve(double* state, ReadOnlySpan<int> label, Round round, double origin)
    {
        double mean = projection.Central(state, central);
        var (min, max) = feasibility.Range(label, round.Reference);

        // Far from the reference, rounding leaves nothing of a narrow state's high moments.
        int order = central.Length - 1;
        double spread = Math.Sqrt(Math.Max(0.1, order > 1 ? central[2] : 0));
        while (order > 2 && 1e-15 * Math.Pow(2 * Math.Abs(mean) / spread, order) > 0.01)
            order--;
        bool found = Fit.Solve(
            origin + mean,
            central.AsSpan(0, order + 1),
            origin + min,
            origin + max,
            Tolerance(*state, round)
        );
        Doubt =
            !found ? 1
            : Fit.OrderUsed > compiled.Layout.Order - 2 ? 0
            : Math.Min(1, order > 1 ? Math.Abs(central[2]) : 1)
                * (
                    Fit.OrderUsed switch
                    {
                        < 2 => 0.3,
                        < 4 => 0.05,
                        _ => 0.01,
                    }
                );
        return found;
    }
}
