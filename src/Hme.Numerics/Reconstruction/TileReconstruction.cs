using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Numerics.Reconstruction;

/// <summary>One thread's part of an output round: it turns tiles into histograms and moment sums. No fit depends on another tile.</summary>
internal sealed unsafe class TileReconstruction
{
    /// <summary>The report's sums: the probability, the joint's fallen-back probability, then <see cref="PerOutput"/> for each marginal.</summary>
    public const int Header = 2;

    /// <summary>The first and second moments, the probability whose fit fell back, and the part of that which is in doubt.</summary>
    public const int PerOutput = 4;

    /// <summary>States below this share of the significance are not fitted; together they hold less than that share of the accuracy.</summary>
    private const double Negligible = 0.2;

    private readonly CompiledPlan compiled;
    private readonly Round round;
    private readonly ReportedQuantity[] outputs;
    private readonly MomentProjection?[] projections;
    private readonly MarginalReconstruction?[] fits;
    private readonly JointReconstruction? joint;
    private readonly SparseHistograms bins = new();
    private readonly SlowStateRows? table;
    private readonly Int128[] sums;

    /// <summary>For each marginal, the largest probability of a value that is not a whole number.</summary>
    private readonly double[] fractional;
    private readonly int[] labels;
    private readonly double[] values;
    private readonly double[] counts;

    public TileReconstruction(CompiledPlan compiled, Round round)
    {
        (this.compiled, this.round) = (compiled, round);
        outputs = Array.ConvertAll(compiled.Plan.Reported, name => ReportedQuantity.Of(compiled, name));
        projections = Array.ConvertAll(outputs, o =>
            o.IsFast ? new MomentProjection(compiled.Layout, compiled.Tiling.Stride, null, o.Linear!.Fast) : null
        );
        fits = Array.ConvertAll(outputs, o =>
            o.Linear is { IsFast: true, IsWhole: true } linear
                ? new MarginalReconstruction(compiled, Direction(linear))
                : null
        );
        joint = compiled.Plan.Joint.Length == 2 ? new(compiled, round, bins) : null;
        table = round.WantsTable ? new(compiled, round) : null;
        (sums, fractional) = (new Int128[Header + (PerOutput * outputs.Length)], new double[outputs.Length]);
        (labels, values, counts) = (
            new int[compiled.StatesPerTile * compiled.Partition.Axes],
            new double[compiled.StatesPerTile],
            new double[compiled.Partition.Counts.Length]
        );
    }

    public void Add(Tile tile)
    {
        double total = 0,
            fallen = 0;
        int likeliest = 0;
        joint?.Forget();
        for (int state = 0; state < values.Length; state++)
        {
            double* moments = tile.State + state;
            compiled.Tiling.LabelOf(tile.Cell, state, Label(state));
            total += *moments;
            likeliest = *moments > tile.State[likeliest] ? state : likeliest;
            if (*moments > compiled.Layout.Inert)
                table?.Add(moments, Label(state));
            if (
                joint is not null
                && *moments > (compiled.Layout.Order == 0 ? 0 : Negligible * round.Significance)
                && !joint.Add(moments, Label(state))
            )
                fallen += *moments;
        }
        sums[0] += FixedPoint.From(total);
        sums[1] += FixedPoint.From(fallen);
        for (int output = 0; output < outputs.Length; output++)
        {
            for (int state = 0; state < values.Length; state++)
                values[state] = tile.State[state] == 0 ? 0 : outputs[output].At(compiled, Label(state), round, counts);
            AddMoments(tile, output, total, likeliest);
            if (fits[output] is { } fit)
                AddFits(tile, output, fit);
            else
                AddPoints(tile, output);
        }
    }

    public RoundReport Report() =>
        new(sums, fractional) { Bins = bins.ToArray(), Rows = table is null ? [] : [.. table.Rows] };

    private static double[] Direction(Partitioning.LinearForm linear)
    {
        var direction = new double[linear.Fast.Length];
        for (int i = 0; i < direction.Length; i++)
            direction[i] = Math.Round(linear.Fast[i]) / linear.Spacing;
        return direction;
    }

    private Span<int> Label(int state) => labels.AsSpan(state * compiled.Partition.Axes, compiled.Partition.Axes);

    /// <summary>Sums about a whole number near the tile's values, then moves the sums to 0 exactly, so that a small variance survives a large mean.</summary>
    private void AddMoments(Tile tile, int output, double total, int likeliest)
    {
        var (name, unit) = (outputs[output].Name, outputs[output].Unit);
        double centre = double.IsFinite(values[likeliest]) ? Math.Round(values[likeliest] / unit) : 0,
            first = 0,
            second = 0;
        for (int state = 0; state < values.Length; state++)
        {
            double* moments = tile.State + state;
            double offset = (values[state] / unit) - centre,
                fast = (projections[output]?.Partial(moments, 0, 1) ?? 0) / unit;
            if (!double.IsFinite(offset) && Math.Abs(*moments) < compiled.Layout.Inert)
                continue;
            first += (*moments * offset) + fast;
            second +=
                (*moments * offset * offset)
                + (2 * offset * fast)
                + (compiled.Layout.Order > 1 ? (projections[output]?.Partial(moments, 0, 2) ?? 0) / (unit * unit) : 0);
        }
        if (double.IsNaN(second))
            throw DistributionLimits.NotANumber(name);
        FixedPoint.Reported(centre, name);
        var (shift, probability) = ((Int128)centre, FixedPoint.From(total));
        sums[Header + (PerOutput * output)] += FixedPoint.From(first) + (shift * probability);
        sums[Header + (PerOutput * output) + 1] +=
            FixedPoint.Reported(second, name) + (2 * shift * FixedPoint.From(first)) + (shift * shift * probability);
    }

    private void AddPoints(Tile tile, int output)
    {
        for (int state = 0; state < values.Length; state++)
        {
            if (outputs[output].IsFast || !Counts.IsWhole(values[state], outputs[output].Unit))
                fractional[output] = Math.Max(fractional[output], tile.State[state]);
            else if (Math.Abs(values[state]) > 1e15 && tile.State[state] > compiled.Layout.Inert)
                throw DistributionLimits.TooWide(outputs[output].Name);
            else if (tile.State[state] != 0 && Math.Abs(values[state]) <= 1e15)
                bins.Add(output, 0, (long)Math.Round(values[state]), tile.State[state]);
        }
    }

    private void AddFits(Tile tile, int output, MarginalReconstruction fit)
    {
        long spacing = outputs[output].Linear!.Spacing;
        double fallen = 0,
            doubt = 0;
        fit.Fit.Forget();
        for (int state = 0; state < values.Length; state++)
        {
            double* moments = tile.State + state;
            if (!(*moments > Negligible * round.Significance))
                continue;
            long value = (long)Math.Round(values[state]);
            bool found = fit.Solve(moments, Label(state), round, spacing == 1 ? value : 0);
            fallen += fit.Fit.OrderUsed < compiled.Layout.Order ? *moments : 0;
            doubt += fit.Doubt * *moments;
            if (!found)
                continue;
            var fitted = fit.Fit.Values(coarse: spacing == 1, out double total);
            if (spacing == 1)
                bins.Add(output, fit.Fit.Level, fit.Fit.First, fitted, *moments / total);
            for (int i = 0; spacing > 1 && i < fitted.Length; i++)
                bins.Add(output, 0, value + (spacing * (fit.Fit.First + i)), fitted[i] * *moments / total);
        }
        sums[Header + (PerOutput * output) + 2] += FixedPoint.From(fallen);
        sums[Header + (PerOutput * output) + 3] += FixedPoint.From(doubt);
    }
}
