using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;

namespace Hme.Numerics.Reconstruction;

/// <summary>Turns the merged reports of a finished solve into distributions.</summary>
internal static class SnapshotAssembly
{
    public static Snapshot[] Snapshots(CompiledPlan compiled, SolveState finished)
    {
        var snapshots = new Snapshot[finished.Outputs.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var report = finished.Outputs[t];
            var marginals = new Distribution[compiled.Plan.Reported.Length];
            for (int output = 0; output < marginals.Length; output++)
                marginals[output] = Marginal(compiled, report, output);
            snapshots[t] = new(
                compiled.Plan.Times[t],
                marginals,
                compiled.Plan.Joint.Length == 2 ? Joint(compiled, report) : null,
                report.Rows.Length > 0 ? SlowStateRows.Table(compiled, report.Rows) : null
            );
        }
        return snapshots;
    }

    /// <summary>The largest probability, over the output times, whose fit for one marginal fell back to a lower order.</summary>
    public static double FallenBack(SolveState finished, int output) =>
        Largest(
            finished,
            output == JointReconstruction.Output
                ? 1
                : TileReconstruction.Header + (TileReconstruction.PerOutput * output) + 2
        );

    /// <summary>The part of that probability which may be misplaced.</summary>
    public static double Doubt(SolveState finished, int output) =>
        Largest(finished, TileReconstruction.Header + (TileReconstruction.PerOutput * output) + 3);

    private static double Largest(SolveState finished, int sum)
    {
        double largest = 0;
        foreach (var report in finished.Outputs)
            largest = Math.Max(largest, FixedPoint.ToDouble(report.Sums[sum]));
        return largest;
    }

    private static Distribution Marginal(CompiledPlan compiled, RoundReport report, int output)
    {
        var (probability, first, second) = (
            report.Sums[0],
            report.Sums[TileReconstruction.Header + (TileReconstruction.PerOutput * output)],
            report.Sums[TileReconstruction.Header + (TileReconstruction.PerOutput * output) + 1]
        );
        double total = FixedPoint.ToDouble(probability),
            centre = Math.Round(FixedPoint.ToDouble(first) / total);
        var shift = (Int128)centre;
        double offset = FixedPoint.ToDouble(first - (shift * probability)) / total;
        double variance =
            (FixedPoint.ToDouble(second - (2 * shift * first) + (shift * shift * probability)) / total)
            - (offset * offset);
        string name = compiled.Plan.Reported[output];
        var observable = ReportedQuantity.Of(compiled, name);
        double mean = (centre + offset) * observable.Unit;
        var (min, values) =
            report.Maxima[output] > compiled.Layout.Inert
                ? (0, [])
                : HistogramAssembly.Gather(Array.FindAll(report.Bins, bins => bins.Output == output));
        if (values.Length > 0)
            min += HistogramAssembly.Trim(
                ref values,
                Array.IndexOf(compiled.Partition.Names, name) >= 0 ? Math.Max(0, -min) : 0,
                total
            );
        else if (report.Maxima[output] <= compiled.Layout.Inert)
            throw DistributionLimits.TooWide(name);
        variance =
            compiled.Layout.Order == 1 && observable.IsFast
                ? Spread(values, mean - min) / total
                : variance * observable.Unit * observable.Unit;
        return new(name, min, values, mean, Math.Sqrt(Math.Max(0, variance)));
    }

    /// <summary>At order 1 no variance is solved for, so the fit's stands in.</summary>
    private static double Spread(double[] values, double mean)
    {
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
            sum += values[i] * (i - mean) * (i - mean);
        return sum;
    }

    private static JointDistribution Joint(CompiledPlan compiled, RoundReport report)
    {
        var pages = Array.FindAll(report.Bins, bins => bins.Output == JointReconstruction.Output);
        Array.Sort(pages, (a, b) => a.Row != b.Row ? a.Row.CompareTo(b.Row) : a.Page.CompareTo(b.Page));
        var rows = new List<JointRow>();
        for (int from = 0, to = 0; from < pages.Length; from = to)
        {
            while (to < pages.Length && pages[to].Row == pages[from].Row)
                to++;
            var (min, values) = HistogramAssembly.Gather(
                Array.ConvertAll(pages[from..to], page => page with { Row = 0 })
            );
            for (int i = 0; i < values.Length; i++)
                values[i] = values[i] < HistogramAssembly.Tail ? 0 : values[i];
            if (Array.FindIndex(values, p => p > 0) is >= 0 and var first)
                rows.Add(
                    new(pages[from].Row, min + first, values[first..(Array.FindLastIndex(values, p => p > 0) + 1)])
                );
        }
        return new(compiled.Plan.Joint[0], compiled.Plan.Joint[1], [.. rows]);
    }
}
