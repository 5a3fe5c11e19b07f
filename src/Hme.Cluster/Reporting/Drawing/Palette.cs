using OxyPlot;

namespace Hme.Cluster.Reporting.Drawing;

/// <summary>Colours that colour-blind readers can tell apart, and that show on light and dark pages.</summary>
internal static class Palette
{
    /// <summary>An odd number, so that a diverging scale has a middle.</summary>
    private const int Levels = 33;

    /// <summary>Stands for the page's text colour.</summary>
    public static OxyColor Ink => Rgb(0x000000);

    // From Okabe and Ito's set.
    public static OxyColor Blue => Rgb(0x0072B2);

    public static OxyColor Sky => Rgb(0x56B4E9);

    public static OxyColor Orange => Rgb(0xE69F00);

    public static OxyColor Green => Rgb(0x009E73);

    public static OxyColor Vermilion => Rgb(0xD55E00);

    public static OxyColor Purple => Rgb(0xCC79A7);

    /// <summary>Follows viridis, whose lightness rises evenly, so it also reads in grey.</summary>
    public static OxyPalette Sequential() =>
        OxyPalette.Interpolate(Levels, Rgb(0x440154), Rgb(0x3B528B), Rgb(0x21918C), Rgb(0x5EC962), Rgb(0xFDE725));

    public static OxyPalette Diverging() => OxyPalette.Interpolate(Levels, Blue, Rgb(0xF4F4F4), Vermilion);

    /// <summary>The colour of one of several curves.</summary>
    public static OxyColor Curve(int index) =>
        index switch
        {
            0 => Blue,
            1 => Orange,
            2 => Green,
            3 => Purple,
            _ => Vermilion,
        };

    /// <summary>The line of one of several curves, so that they differ without colour too.</summary>
    public static LineStyle Dashes(int index) =>
        index switch
        {
            0 => LineStyle.Solid,
            1 => LineStyle.Dash,
            2 => LineStyle.Dot,
            3 => LineStyle.DashDot,
            _ => LineStyle.LongDash,
        };

    public static OxyColor Faint(OxyColor color, double opacity) =>
        OxyColor.FromAColor((byte)(opacity * byte.MaxValue), color);

    private static OxyColor Rgb(int rgb) => OxyColor.FromRgb((byte)(rgb >> 16), (byte)(rgb >> 8), (byte)rgb);
}
