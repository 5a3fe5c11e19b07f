using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;
using Hme.Numerics.Fitting;
using OxyPlot;

namespace Hme.Cluster.Reporting;

/// <summary>The measured and the fitted distribution of one species in one sample of cells.</summary>
internal sealed record FittedSample(string Title, string Name, long Cells, Distribution Measured, Distribution Fitted)
{
    /// <summary>The two cumulative probabilities at each count where the measured one steps, and just before it.</summary>
    public IEnumerable<DataPoint> Cumulatives()
    {
        double measured = 0;
        double fitted = Fitted.Below(Measured.Min);
        yield return new(0, 0);
        yield return new(fitted, 0);
        for (long count = Measured.Min; count <= Measured.Max; count++)
        {
            measured += Measured.Probability(count);
            fitted += Fitted.Probability(count);
            if (Measured.Probability(count) > 0 || Measured.Probability(count + 1) > 0)
                yield return new(fitted, measured);
        }
        yield return new(1, 1);
    }
}

/// <summary>The plots of a fit's report.</summary>
internal static class FitPlots
{
    /// <summary>The share of cells that a histogram may leave out at its upper end, so that an outlier does not squeeze it.</summary>
    private const double Tail = 0.002;

    private const int PiecesBetweenProfilePoints = 8;

    public static Chart Histogram(FittedSample sample)
    {
        var (title, name, cells, seen, fitted) = sample;
        var bins = new PlotBins(
            Math.Min(seen.Min, fitted.Quantile(Tail)),
            Math.Max(seen.Quantile(1 - Tail), fitted.Quantile(1 - Tail)),
            (int)Math.Clamp(2 * Math.Sqrt(cells), 20, 60)
        );
        double[] measured = bins.Heights(seen);
        double[] model = bins.Heights(fitted);
        double top = DistributionPlot.Top([measured, model], mayCut: bins.Count > DistributionPlot.MostBars);
        List<DataPoint> Steps(double[] heights) => DistributionPlot.Outline(bins, heights, top);
        var chart = new Chart(title, HeatMaps.Axis($"{name} (molecules)", bins), new("probability", 0, top))
        {
            Caption = DistributionPlot.Caption(bins, [measured, model], ["in the data", "in the model"], top),
            Readout = new(name, ["data", "model"], [seen, fitted]),
        };
        chart.Band(
            $"{NumberText.Count(cells)} cells",
            Steps(new double[bins.Count]),
            Steps(measured),
            Palette.Faint(Palette.Sky, 0.6)
        );
        chart.Line("model", Steps(model), Palette.Vermilion);
        return chart;
    }

    /// <summary>A P–P plot of the samples that stray furthest for their size.</summary>
    public static Chart Goodness(IReadOnlyList<FittedSample> samples)
    {
        string name = samples[0].Name;
        var chart = new Chart(
            $"Data against model for {name}",
            new("cumulative probability in the model", 0, 1),
            new("cumulative share of cells", 0, 1)
        )
        {
            Caption =
                "Where the model fits, the curves keep to the diagonal."
                + (samples.Count > DistributionPlot.MostCurves ? " The worst samples are drawn." : ""),
        };
        chart.Line(null, [new(0, 0), new(1, 1)], Palette.Faint(Palette.Ink, 0.4));
        var worst = samples
            .OrderByDescending(own => Math.Sqrt(own.Cells) * own.Cumulatives().Max(at => Math.Abs(at.X - at.Y)))
            .Take(DistributionPlot.MostCurves)
            .ToList();
        foreach (var (k, sample) in samples.Where(worst.Contains).Index())
            chart.Line(sample.Title, [.. sample.Cumulatives()], Palette.Curve(k), Palette.Dashes(k));
        return chart;
    }

    public static Chart Profile(string name, ParameterEstimate estimate)
    {
        const double Top = 3;
        double level = Uncertainty.Deviations * Uncertainty.Deviations / 2;
        var axis = ValueAxis.For(name, [.. estimate.Profile.Select(point => point.Value)]);
        List<DataPoint> points =
        [
            .. estimate.Profile.Select(point => new DataPoint(axis.Place(point.Value), Math.Max(point.Drop, 0))),
        ];
        var chart = new Chart($"Profile of {name}", axis.Scale, new("log-likelihood below the maximum", 0, Top));
        chart.Line(
            "95% level",
            [new(axis.Scale.Min, level), new(axis.Scale.Max, level)],
            Palette.Vermilion,
            LineStyle.Dash
        );
        chart.Line(null, Joined(points, Top), Palette.Blue);
        chart.Markers(null, points.FindAll(point => point.Y <= Top), MarkerType.Circle, 3, Palette.Blue);
        return chart;
    }

    /// <summary>A profile is nearly a parabola, so its square root is what is nearly straight between two points.</summary>
    private static List<DataPoint> Joined(List<DataPoint> points, double top)
    {
        var curve = new List<DataPoint>();
        foreach (var (from, to) in points.Zip(points.Skip(1)))
        {
            for (int piece = 0; piece <= PiecesBetweenProfilePoints; piece++)
            {
                double share = piece / (double)PiecesBetweenProfilePoints;
                double root = double.Lerp(Root(from), Root(to), share);
                curve.Add(new(double.Lerp(from.X, to.X, share), Math.Min(root * root, top)));
            }
        }
        return curve;

        // A value at which the data are impossible has an infinite drop.
        static double Root(DataPoint point) => Math.Sqrt(Math.Min(point.Y, 1e6));
    }
}
