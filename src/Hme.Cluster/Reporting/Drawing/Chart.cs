using System.Text;
using Hme.Cluster.Results;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Hme.Cluster.Reporting.Drawing;

/// <summary>One axis of a chart. <paramref name="Whole"/> keeps its ticks on whole numbers.</summary>
internal sealed record Scale(string Label, double Min, double Max, bool Whole = false)
{
    /// <summary>Places on it, its ends included, are the decimal logarithms of what its ticks say.</summary>
    public bool IsLogarithmic { get; init; }
}

/// <summary>One plot in the report's style. It is small enough to stay legible at the width of a phone.</summary>
internal sealed class Chart
{
    private const int Width = 440,
        Height = 330,
        LongestLabel = 48;

    private readonly PlotModel model;

    public Chart(string title, Scale x, Scale y)
    {
        Title = title;
        model = new PlotModel
        {
            Title = Literal(title),
            TitleFontSize = 14,
            TitlePadding = 2,
            DefaultFontSize = 13,
            TextColor = Palette.Ink,
            PlotAreaBorderColor = Palette.Faint(Palette.Ink, 0.5),
            Padding = new OxyThickness(4, 4, 14, 4),
        };
        Add(new LinearAxis { Position = AxisPosition.Bottom, IntervalLength = 60 }, x);
        Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                IntervalLength = 40,
                MajorGridlineStyle = LineStyle.Solid,
            },
            y
        );
    }

    public string Title { get; }

    /// <summary>What a reader needs besides the axes.</summary>
    public string Caption { get; set; } = "";

    /// <summary>What shows under the pointer, on a chart whose horizontal axis is a count.</summary>
    public CountReadout? Readout { get; set; }

    public void Line(string? name, List<DataPoint> points, OxyColor color, LineStyle style = LineStyle.Solid)
    {
        var line = new LineSeries
        {
            Color = color,
            LineStyle = style,
            StrokeThickness = 1.8,
            MinimumSegmentLength = 0.5,
        };
        line.Points.AddRange(points);
        Add(line, name);
    }

    public void Band(string? name, List<DataPoint> lower, List<DataPoint> upper, OxyColor fill)
    {
        var band = new AreaSeries
        {
            Fill = fill,
            Color = OxyColors.Transparent,
            Color2 = OxyColors.Transparent,
            MinimumSegmentLength = 0.5,
        };
        band.Points.AddRange(lower);
        band.Points2.AddRange(upper);
        Add(band, name);
    }

    public void Markers(string? name, List<DataPoint> points, MarkerType shape, double size, OxyColor fill)
    {
        var markers = new ScatterSeries
        {
            MarkerType = shape,
            MarkerSize = size,
            MarkerFill = fill,
        };
        markers.Points.AddRange(points.ConvertAll(point => new ScatterPoint(point.X, point.Y)));
        Add(markers, name);
    }

    /// <summary>A heat map. Its colours diverge about 0 when <paramref name="values"/> starts below 0.</summary>
    public void Cells(double[] xEdges, double[] yEdges, double[][] columns, Scale values, bool logarithmic = false)
    {
        var colors = new LinearColorAxis
        {
            Position = AxisPosition.Right,
            IntervalLength = 40,
            Palette = values.Min < 0 ? Palette.Diverging() : Palette.Sequential(),
        };
        Add(
            colors,
            logarithmic ? new(values.Label, Math.Log10(values.Min), Math.Log10(values.Max), Whole: true) : values
        );
        if (logarithmic)
            colors.LabelFormatter = exponent => NumberText.Rounded(Math.Pow(10, exponent), 2);
        colors.MajorTickSize = 11; // This is also the width of the bar.
        model.Series.Add(new HeatMapSeries(xEdges, yEdges, columns, colors, logarithmic));
    }

    public void AppendSvg(StringBuilder page)
    {
        page.Append("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 ")
            .Append(Width)
            .Append(' ')
            .Append(Height)
            .Append(
                "\" fill=\"none\" stroke-linejoin=\"round\" font-family=\"Helvetica,Arial,sans-serif\" role=\"img\"><title>"
            )
            .AppendText(Title)
            .Append("</title>");
        int start = page.Length;
        IPlotModel plot = model;
        plot.Update(updateData: true);
        plot.Render(new SvgCanvas(page), new OxyRect(0, 0, Width, Height));

        // OxyPlot draws a stack trace in place of a plot that fails. One plot is no reason to lose a run's results.
        if (model.GetLastPlotException() is { } failure)
        {
            page.Length = start;
            Caption = $"{Title} could not be drawn: {failure.Message}";
        }
        page.Append("</svg>");
    }

    /// <summary>The axes have their places only after <see cref="AppendSvg"/>.</summary>
    public void AppendReadout(StringBuilder page)
    {
        if (model.GetLastPlotException() is null)
            Readout?.AppendTo(page, model.Axes[0], model.PlotArea);
    }

    /// <summary>Shortens a label to fit, and keeps OxyPlot from reading _{…} and ^{…} as sub- and superscripts.</summary>
    private static string Literal(string label)
    {
        if (label.Length > LongestLabel)
            label = label[..(LongestLabel / 2)] + "…" + label[^(LongestLabel / 2)..];
        return label.Contains('{')
            ? label
                .Replace("_{", "_\u200B{", StringComparison.Ordinal)
                .Replace("^{", "^\u200B{", StringComparison.Ordinal)
            : label;
    }

    private void Add(Axis axis, Scale scale)
    {
        // A range too narrow for its ticks to differ, as that of a constant, is widened.
        double size = Math.Max(Math.Abs(scale.Min), Math.Abs(scale.Max));
        double pad =
            scale.Max - scale.Min > 1e-12 * size ? 0
            : size > 0 ? size / 2
            : 1;
        (axis.Title, axis.Minimum, axis.Maximum) = (Literal(scale.Label), scale.Min - pad, scale.Max + pad);
        axis.MinimumMajorStep = scale.Whole || scale.IsLogarithmic ? 1 : 0;
        axis.MinorTickSize = 0;
        axis.MajorTickSize = 4;
        axis.AxisTitleDistance = axis.IsHorizontal() ? 4 : 10;
        axis.TicklineColor = Palette.Faint(Palette.Ink, 0.5);
        axis.MajorGridlineColor = Palette.Faint(Palette.Ink, 0.12);
        axis.LabelFormatter = value => NumberText.Rounded(scale.IsLogarithmic ? Math.Pow(10, value) : value + 0.0, 9);
        model.Axes.Add(axis);
    }

    private void Add(Series series, string? name)
    {
        series.Title = name;
        model.Series.Add(series);
        if (name is not null && model.Legends.Count == 0)
        {
            model.Legends.Add(
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.TopCenter,
                    LegendOrientation = LegendOrientation.Horizontal,
                    LegendFontSize = 12,
                    LegendMargin = 2,
                    LegendPadding = 2,
                    LegendItemSpacing = 10,
                    LegendSymbolLength = 16,
                }
            );
        }
    }
}
