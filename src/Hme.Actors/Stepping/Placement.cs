using Hme.Actors.Contracts;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>
/// Which shard owns each block, present or future: recursive bisection, which keeps neighbours together and boundaries
/// short. Cut <c>i</c> parts shards up to <c>i</c> from those above, within the range that it halves.
/// </summary>
internal sealed record Placement((int Axis, GridIndex? Pivot)[] Cuts)
{
    /// <summary>An axis stays in use until another is this much longer, because changing it moves half the blocks.</summary>
    private const double AxisHysteresis = 1.5;

    /// <summary>Gives each shard its share of the blocks' weights.</summary>
    public static Placement Balance(
        IReadOnlyDictionary<GridIndex, long> weights,
        double[] shares,
        int[] blockShape,
        Placement? before = null
    )
    {
        var cuts = new (int, GridIndex?)[shares.Length - 1];
        Bisect([.. weights.Keys], 0, shares.Length);
        return new(cuts);

        void Bisect(GridIndex[] blocks, int low, int high)
        {
            if (high - low == 1)
                return;
            int middle = (low + high) / 2;
            int axis = LongestAxis(blocks, blockShape, before?.Cuts[middle - 1].Axis);
            Array.Sort(blocks, (a, b) => Compare(a, b, axis));
            double share =
                blocks.Sum(block => (double)weights[block]) * shares[low..middle].Sum() / shares[low..high].Sum();
            int count = 0;
            for (
                double sum = 0;
                count < blocks.Length && (count == 0 || sum + (weights[blocks[count]] / 2.0) <= share);
                count++
            )
                sum += weights[blocks[count]];
            cuts[middle - 1] = (axis, count < blocks.Length ? blocks[count] : null);
            Bisect(blocks[..count], low, middle);
            Bisect(blocks[count..], middle, high);
        }
    }

    public static Placement Of(Bisection bisection) =>
        new(bisection.Cuts.ToArray(cut => (cut.Axis, cut.Pivot?.FromContract())));

    public Bisection ToContract() =>
        new() { Cuts = { Cuts.Select(cut => new Cut { Axis = cut.Axis, Pivot = cut.Pivot?.ToContract() }) } };

    public int ShardOf(GridIndex block)
    {
        var (low, high) = (0, Cuts.Length + 1);
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            var cut = Cuts[middle - 1];
            (low, high) = cut.Pivot is null || Compare(block, cut.Pivot, cut.Axis) < 0 ? (low, middle) : (middle, high);
        }
        return low;
    }

    /// <summary>The largest weight on a shard for its share, which sets the pace.</summary>
    public double Heaviest(IReadOnlyDictionary<GridIndex, long> weights, double[] shares) =>
        weights.GroupBy(w => ShardOf(w.Key), w => w.Value).Max(shard => shard.Sum() / shares[shard.Key]);

    private static int Compare(GridIndex a, GridIndex b, int axis) =>
        axis < a.Coordinates.Length && a.Coordinates[axis] != b.Coordinates[axis]
            ? a.Coordinates[axis].CompareTo(b.Coordinates[axis])
            : a.CompareTo(b);

    private static int LongestAxis(GridIndex[] blocks, int[] blockShape, int? present)
    {
        return blocks.Length == 0 || blockShape.Length == 0 ? 0 : Enumerable.Range(0, blockShape.Length).MaxBy(Length);

        double Length(int axis)
        {
            double span = (double)blocks.Max(b => b.Coordinates[axis]) - blocks.Min(b => b.Coordinates[axis]);
            return span == 0 ? 0 : (span + 1) * blockShape[axis] * (axis == present ? AxisHysteresis : 1);
        }
    }
}
