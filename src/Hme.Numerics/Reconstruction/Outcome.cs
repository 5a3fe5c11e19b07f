using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;

namespace Hme.Numerics.Reconstruction;

/// <summary>Turns the merged reports of a finished solve into distributions.</summary>
internal static class Outcome
{
    public static Snapshot[] Snapshots(Job job, ConductorState finished)
    {
        var snapshots = new Snapshot[finished.Outputs.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var report = finished.Outputs[t];
            var marginals = new Distribution[job.Plan.Reported.Length];
            for (int output = 0; output < marginals.Length; output++)
                marginals[output] = Marginal(job, report, output);
            snapshots[t] = new(
                job.Plan.Times[t],
                marginals,
                job.Plan.Joint.Length == 2 ? Joint(job, report) : null,
                report.Rows.Length > 0 ? SlowStateRows.Table(job, report.Rows) : null
            );
        }
        return snapshots;
    }

    /// <summary>The largest probability, over the output times, whose fit for one marginal fell back to a lower order.</summary>
    public static double FallenBack(ConductorState finished, int output) =>
        Largest(finished, output == JointFits.Output ? 1 : TileFits.Header + (TileFits.PerOutput * output) + 2);

    /// <summary>The part of that probability which may be misplaced.</summary>
    public static double Doubt(ConductorState finished, int output) =>
        Largest(finished, TileFits.Header + (TileFits.PerOutput * output) + 3);

    private static double Largest(ConductorState finished, int sum)
    {
        double largest = 0;
        foreach (var report in finished.Outputs)
            largest = Math.Max(largest, FixedPoint.ToDouble(report.Sums[sum]));
        return largest;
    }

    private static Distribution Marginal(Job job, Report report, int output)
    {
        var (probability, first, second) = (
            report.Sums[0],
            report.Sums[TileFits.Header + (TileFits.PerOutput * output)],
            report.Sums[TileFits.Header + (TileFits.PerOutput * output) + 1]
        );
        double total = FixedPoint.ToDouble(probability),
            centre = Math.Round(FixedPoint.ToDouble(first) / total);
        var shift = (Int128)centre;
        double offset = FixedPoint.ToDouble(first - (shift * probability)) / total;
        double variance =
            (FixedPoint.ToDouble(second - (2 * shift * first) + (shift * shift * probability)) / total)
            - (offset * offset);
        string name = job.Plan.Reported[output];
        var observable = Observable.Of(job, name);
        double mean = (centre + offset) * observable.Unit;
        var (min, values) =
            report.Maxima[output] > job.Layout.Inert
                ? (0, [])
                : Histograms.Gather(Array.FindAll(report.Bins, bins => bins.Output == output));
        if (values.Length > 0)
            min += Histograms.Trim(
                ref values,
                Array.IndexOf(job.Partition.Names, name) >= 0 ? Math.Max(0, -min) : 0,
                total
            );
        else if (report.Maxima[output] <= job.Layout.Inert)
            throw Listing.TooWide(name);
        variance =
            job.Layout.Order == 1 && observable.IsFast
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

    private static JointDistribution Joint(Job job, Report report)
    {
        var pages = Array.FindAll(report.Bins, bins => bins.Output == JointFits.Output);
        Array.Sort(pages, (a, b) => a.Row != b.Row ? a.Row.CompareTo(b.Row) : a.Page.CompareTo(b.Page));
        var rows = new List<JointRow>();
        for (int from = 0, to = 0; from < pages.Length; from = to)
        {
            while (to < pages.Length && pages[to].Row == pages[from].Row)
                to++;
            var (min, values) = Histograms.Gather(Array.ConvertAll(pages[from..to], page => page with { Row = 0 }));
            for (int i = 0; i < values.Length; i++)
                values[i] = values[i] < Histograms.Tail ? 0 : values[i];
            if (Array.FindIndex(values, p => p > 0) is >= 0 and var first)
                rows.Add(
                    new(pages[from].Row, min + first, values[first..(Array.FindLastIndex(values, p => p > 0) + 1)])
                );
        }
        return new(job.Plan.Joint[0], job.Plan.Joint[1], [.. rows]);
    }
}
