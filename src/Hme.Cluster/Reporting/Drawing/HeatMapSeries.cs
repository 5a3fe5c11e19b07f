using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Hme.Cluster.Reporting.Drawing;

/// <summary>
/// A heat map as one shape for each colour. OxyPlot's own needs evenly spaced columns, which output times need not be.
/// <paramref name="columns"/>[i][j] fills the cell from edge i to i + 1 across, and from edge j to j + 1 up. NaN leaves it blank.
/// </summary>
internal sealed class HeatMapSeries(
    double[] xEdges,
    double[] yEdges,
    double[][] columns,
    LinearColorAxis scale,
    bool logarithmic
) : XYAxisSeries
{
    private const int Blank = -1;

    public override void Render(IRenderContext rc)
    {
        var colors = scale.Palette.Colors;
        var shapes = new List<OxyRect>?[colors.Count];
        int background = Array.Exists(columns, column => Array.Exists(column, double.IsNaN)) ? Blank : Level(0);
        if (background != Blank)
            rc.DrawRectangle(
                Box(0, columns.Length, 0, yEdges.Length - 1),
                colors[background],
                OxyColors.Undefined,
                0,
                EdgeRenderingMode
            );
        for (int i = 0; i < columns.Length; i++)
        {
            double[] column = columns[i];
            for (int from = 0, to; from < column.Length; from = to)
            {
                int level = Level(column[from]);
                for (to = from + 1; to < column.Length && Level(column[to]) == level; )
                    to++;
                if (level != background)
                    (shapes[level] ??= []).Add(Box(i, i + 1, from, to));
            }
        }
        for (int level = 0; level < shapes.Length; level++)
        {
            if (shapes[level] is { } boxes)
                rc.DrawRectangles(boxes, colors[level], OxyColors.Undefined, 0, EdgeRenderingMode);
        }

        int Level(double value)
        {
            double place =
                ((logarithmic ? Math.Log10(Math.Max(value, 0)) : value) - scale.Minimum)
                / (scale.Maximum - scale.Minimum);
            return double.IsNaN(value) ? Blank : (int)Math.Clamp(place * shapes.Length, 0, shapes.Length - 1);
        }
    }

    private OxyRect Box(int left, int right, int bottom, int top) =>
        new(
            Transform(new DataPoint(xEdges[left], yEdges[top])),
            Transform(new DataPoint(xEdges[right], yEdges[bottom]))
        );
}
