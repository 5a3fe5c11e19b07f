using System.Globalization;
using System.Text;
using OxyPlot;

namespace Hme.Cluster.Reporting.Drawing;

/// <summary>
/// Takes OxyPlot's drawing as compact SVG. Unlike OxyPlot's own exporter it draws <see cref="Palette.Ink"/> in the page's text
/// colour, so one picture serves light, dark and print, and it loads no XML library. Nothing is clipped: charts keep their data inside the axes.
/// </summary>
internal sealed class SvgCanvas(StringBuilder svg) : RenderContextBase
{
    private int clips;

    public override int ClipCount => clips;

    public override void PushClip(OxyRect clippingRectangle) => clips++;

    public override void PopClip() => clips--;

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        Trace(points, points.Count);
        EndPath(OxyColors.Undefined, stroke, thickness, dashArray);
    }

    public override void DrawLineSegments(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        Trace(points, 2);
        EndPath(OxyColors.Undefined, stroke, thickness, dashArray);
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        Trace(points, points.Count);
        svg.Append('z');
        EndPath(fill, stroke, thickness, dashArray);
    }

    public override void DrawRectangle(
        OxyRect rect,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    ) => DrawRectangles(new[] { rect }, fill, stroke, thickness, edgeRenderingMode);

    public override void DrawRectangles(
        IList<OxyRect> rectangles,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    )
    {
        // Smoothed edges would leave seams between the cells of a heat map.
        svg.Append(stroke.IsVisible() ? "<path d=\"" : "<path shape-rendering=\"crispEdges\" d=\"");
        for (int i = 0; i < rectangles.Count; i++)
        {
            var box = rectangles[i];
            Step('M', box.Left);
            Step(' ', box.Top);
            Step('H', box.Right);
            Step('V', box.Bottom);
            Step('H', box.Left);
            svg.Append('z');
        }
        EndPath(fill, stroke, thickness, null);
    }

    public override void DrawEllipse(
        OxyRect rect,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    ) => DrawEllipses(new[] { rect }, fill, stroke, thickness, edgeRenderingMode);

    public override void DrawEllipses(
        IList<OxyRect> rectangles,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    )
    {
        svg.Append("<path d=\"");
        for (int i = 0; i < rectangles.Count; i++)
        {
            var box = rectangles[i];
            Step('M', box.Left);
            Step(' ', box.Center.Y);
            for (int half = 1; half >= -1; half -= 2)
            {
                Step('a', box.Width / 2);
                Step(' ', box.Height / 2);
                svg.Append(" 0 0 0");
                Step(' ', half * box.Width);
                svg.Append(" 0");
            }
        }
        EndPath(fill, stroke, thickness, null);
    }

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string? fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize
    )
    {
        svg.Append("<text transform=\"translate");
        Step('(', p.X);
        Step(' ', p.Y);
        if (rotate != 0)
        {
            svg.Append(")rotate");
            Step('(', rotate);
        }
        svg.Append(")\" y=");
        Step(
            '"',
            fontSize
                * (
                    valign == VerticalAlignment.Top ? 0.95
                    : valign == VerticalAlignment.Middle ? 0.35
                    : -0.25
                )
        );
        svg.Append("\" font-size=");
        Step('"', fontSize);
        svg.Append(
            halign == HorizontalAlignment.Center ? "\" text-anchor=\"middle\""
            : halign == HorizontalAlignment.Right ? "\" text-anchor=\"end\""
            : "\""
        );
        if (fontWeight > FontWeights.Normal)
            svg.Append(" font-weight=\"bold\"");
        Paint("fill", fill);
        svg.Append('>').AppendText(text).Append("</text>");
    }

    /// <summary>The reader's font is unknown, so this takes the mean width of a sans-serif digit.</summary>
    public override OxySize MeasureText(string? text, string? fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(0.57 * fontSize * text.Length, 1.2 * fontSize);

    private void Trace(IList<ScreenPoint> points, int perStroke)
    {
        svg.Append("<path d=\"");
        for (int i = 0; i < points.Count; i++)
        {
            Step(i % perStroke == 0 ? 'M' : ' ', points[i].X);
            Step(' ', points[i].Y);
        }
    }

    private void EndPath(OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        svg.Append('"');
        Paint("fill", fill);
        if (thickness > 0 && stroke.IsVisible())
        {
            Paint("stroke", stroke);
            svg.Append(" stroke-width=");
            Step('"', thickness);
            for (int i = 0; i < dashes?.Length; i++)
            {
                svg.Append(i == 0 ? "\" stroke-dasharray=" : "");
                Step(i == 0 ? '"' : ' ', dashes[i] * thickness);
            }
            svg.Append('"');
        }
        svg.Append("/>");
    }

    private void Paint(string attribute, OxyColor color)
    {
        if (!color.IsVisible())
            return;
        int rgb = (color.R << 16) | (color.G << 8) | color.B;
        svg.Append(' ')
            .Append(attribute)
            .Append(rgb == 0 ? "=\"currentColor" : "=\"#" + rgb.ToString("x6", CultureInfo.InvariantCulture))
            .Append('"');
        if (color.A < byte.MaxValue)
            svg.Append(' ')
                .Append(attribute)
                .Append("-opacity=\"")
                .Append(color.A * 100 / byte.MaxValue)
                .Append("e-2\"");
    }

    /// <summary>Appends a character, then a number to one decimal.</summary>
    private void Step(char before, double value)
    {
        int tenths = (int)((Math.Abs(value) * 10) + 0.5);
        svg.Append(before);
        if (value < 0)
            svg.Append('-');
        svg.Append(tenths / 10);
        if (tenths % 10 != 0)
            svg.Append('.').Append((char)('0' + (tenths % 10)));
    }
}
