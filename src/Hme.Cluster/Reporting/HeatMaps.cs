using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;

namespace Hme.Cluster.Reporting;

internal static class HeatMaps
{
    public const int MostJointCounts = 90;

    private const int MostTimes = 101,
        MostCounts = 55;

    /// <summary>One species' distribution at every output time. It needs two times or more.</summary>
    public static Chart OverTime(IReadOnlyList<Snapshot> snapshots, int species, string name)
    {
        var shown = PlottedTimes.Spread(snapshots, MostTimes);
        var times = new double[shown.Length + 1];
        for (int i = 0; i < times.Length; i++)
            times[i] = (shown[Math.Max(i - 1, 0)].Time + shown[Math.Min(i, shown.Length - 1)].Time) / 2;
        var marginals = Array.ConvertAll(shown, snapshot => snapshot.Marginals[species]);
        return Across(
            $"Distribution of {name} over time",
            new("time", times[0], times[^1]),
            times,
            marginals,
            name,
            "probability / peak at that time"
        );
    }

    /// <summary>A column for each distribution, between two of the <paramref name="edges"/>, scaled to its own peak.</summary>
    public static Chart Across(
        string title,
        Scale axis,
        double[] edges,
        Distribution[] marginals,
        string name,
        string label
    )
    {
        var counts = PlotBins.Covering(marginals, MostCounts);
        var columns = Array.ConvertAll(marginals, counts.Heights);
        foreach (double[] column in columns)
        {
            double peak = PlotBins.Highest(column);
            for (int j = 0; peak > 0 && j < column.Length; j++)
                column[j] /= peak;
        }
        var chart = new Chart(title, axis, Axis($"{name} (molecules)", counts));
        Fill(chart, edges, counts.Edges(), columns, label);
        return chart;
    }

    public static Chart Joint(Snapshot snapshot, ReactionNetwork network)
    {
        var joint = snapshot.Joint!;
        var (across, up) = Ranges(joint);
        var chart = new Chart(
            $"Joint distribution at t = {NumberText.Rounded(snapshot.Time, 6)}",
            Axis(Label(joint.First), across),
            Axis(Label(joint.Second), up)
        );
        Fill(chart, across.Edges(), up.Edges(), Cells(joint, across, up), "probability");
        if (across.Width * up.Width > 1)
            chart.Caption =
                $"Averaged over cells of {NumberText.Count(across.Width)} × {NumberText.Count(up.Width)} counts.";
        return chart;

        string Label(string name) =>
            network.Names.Short(name)
            + (
                network.SpeciesNames.Contains(name) || network.ObservableNames.Contains(name)
                    ? " (molecules)"
                    : " (firings)"
            );
    }

    /// <summary>The mean probability of a state in each cell.</summary>
    public static double[][] Cells(JointDistribution joint, PlotBins across, PlotBins up)
    {
        var columns = new double[across.Count][];
        for (int i = 0; i < columns.Length; i++)
            columns[i] = new double[up.Count];
        foreach (var row in joint.Rows)
        {
            if (across.IndexOf(row.First) is >= 0 and var column)
                up.AddTo(columns[column], row.SecondMin, row.Probabilities, 1.0 / across.Width);
        }
        return columns;
    }

    public static Scale Axis(string label, PlotBins bins) =>
        new(label, bins.Edge(0), bins.Edge(bins.Count), Whole: true);

    /// <summary>The colours are logarithmic where a spike would otherwise leave much of the probability too dark to see.</summary>
    private static void Fill(Chart chart, double[] xEdges, double[] yEdges, double[][] columns, string label)
    {
        const double Dark = 0.05,
            MostHidden = 0.1,
            LogarithmicRange = 1e4;
        double highest = 0,
            total = 0,
            hidden = 0;
        foreach (double[] column in columns)
            highest = Math.Max(highest, PlotBins.Highest(column));
        foreach (double[] column in columns)
        {
            foreach (double value in column)
            {
                total += value;
                hidden += value < Dark * highest ? value : 0;
            }
        }
        bool logarithmic = hidden > MostHidden * total;
        chart.Cells(
            xEdges,
            yEdges,
            columns,
            new(label, logarithmic ? highest / LogarithmicRange : 0, highest > 0 ? highest : 1),
            logarithmic
        );
    }

    /// <summary>Bins that cover each of the two marginals.</summary>
    private static (PlotBins Across, PlotBins Up) Ranges(JointDistribution joint)
    {
        if (joint.Rows.Length == 0)
            return (new(0, 0, 1), new(0, 0, 1));
        long bottom = long.MaxValue,
            top = long.MinValue;
        foreach (var row in joint.Rows)
            (bottom, top) = (Math.Min(bottom, row.SecondMin), Math.Max(top, row.SecondMin + row.Probabilities.Length));

        // Fine bins stand in for single counts, whose range can be too wide to list.
        const int Fine = 10_000;
        PlotBins across = new(joint.Rows[0].First, joint.Rows[^1].First, Fine),
            up = new(bottom, top, Fine);
        double[] first = new double[across.Count],
            second = new double[up.Count];
        foreach (var row in joint.Rows)
        {
            up.AddTo(second, row.SecondMin, row.Probabilities, 1);
            foreach (double probability in row.Probabilities)
                first[across.IndexOf(row.First)] += probability;
        }
        return (Coarsen(across, first), Coarsen(up, second));

        static PlotBins Coarsen(PlotBins fine, double[] weights)
        {
            var kept = PlotBins.Covering([new("", 0, weights, 0, 0)], Fine);
            return new(
                fine.Min + (kept.Min * fine.Width),
                fine.Min + ((kept.Min + kept.Count) * fine.Width) - 1,
                MostJointCounts
            );
        }
    }
}
