using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Reconstruction;

/// <summary>Adds each slow state's share of the joint distribution. The pair spans no, one or two directions of the fast variables.</summary>
internal sealed unsafe class JointReconstruction
{
    public const int Output = -1;

    private readonly CompiledPlan compiled;
    private readonly Round round;
    private readonly SparseHistograms bins;
    private readonly ReportedQuantity[] pair;
    private readonly IntegerLattice moves;
    private readonly MarginalReconstruction? line;
    private readonly PairReconstruction? plane;
    private readonly double[] counts;
    private long firstAtReference;
    private long secondAtReference;
    private double weight;

    public JointReconstruction(CompiledPlan compiled, Round round, SparseHistograms bins)
    {
        (this.compiled, this.round, this.bins, counts) = (
            compiled,
            round,
            bins,
            new double[compiled.Partition.Counts.Length]
        );
        pair = Array.ConvertAll(compiled.Plan.Joint, name => ReportedQuantity.Of(compiled, name));
        var columns = new long[compiled.Partition.FastCount][];
        for (int i = 0; i < columns.Length; i++)
            columns[i] = Array.ConvertAll(pair, o => (long)Math.Round(o.Linear?.Fast[i] ?? 0));
        moves = new(columns);
        var coordinates = Array.ConvertAll(columns, column => moves.Reduce(column));
        double[] Direction(int k) => Array.ConvertAll(coordinates, c => (double)c[k]);
        line = moves.Rank == 1 ? new(compiled, Direction(0)) : null;
        plane = moves.Rank == 2 ? new(compiled, Direction(0), Direction(1)) : null;
    }

    /// <summary>Call before each tile, so that no fit depends on which tile came before.</summary>
    public void Forget() => line?.Fit.Forget();

    /// <summary>Returns whether the state was fitted at the full order.</summary>
    public bool Add(double* state, ReadOnlySpan<int> label)
    {
        (firstAtReference, secondAtReference, weight) = (
            (long)Math.Round(pair[0].At(compiled, label, round, counts)),
            (long)Math.Round(pair[1].At(compiled, label, round, counts)),
            *state
        );
        if (plane is not null)
            return plane.Solve(state, label, round, AddRow) == compiled.Layout.Order;
        if (line is null)
        {
            bins.Add(Output, firstAtReference, secondAtReference, weight);
            return true;
        }
        if (!line.Solve(state, label, round, 0))
            return false;
        var values = line.Fit.Values(coarse: false, out double total);
        AddRow(0, line.Fit.First, values, 1 / total);
        return line.Fit.OrderUsed == compiled.Layout.Order;
    }

    /// <summary>A row runs along the last basis vector, and starts <paramref name="across"/> times the first one away.</summary>
    private void AddRow(long across, long start, ReadOnlySpan<double> values, double scale)
    {
        var along = moves[moves.Rank - 1];
        long first = firstAtReference + (across * moves[0][0]) + (start * along[0]),
            second = secondAtReference + (across * moves[0][1]) + (start * along[1]);
        if (along is [0, 1])
        {
            bins.Add(Output, first, second, values, weight * scale);
            return;
        }
        for (int i = 0; i < values.Length; i++)
            bins.Add(Output, first + (i * along[0]), second + (i * along[1]), values[i] * weight * scale);
    }
}
