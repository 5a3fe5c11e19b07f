namespace Hme.Cluster.Reporting.Drawing;

/// <summary>An axis for given values, logarithmic where they are spread more evenly that way.</summary>
internal sealed record ValueAxis(Scale Scale)
{
    /// <summary>Values within this ratio of each other are easier to read on a linear axis.</summary>
    private const double LeastRatio = 20;

    /// <summary>The axis ends half a step beyond the first and the last value, as cells around them do.</summary>
    public static ValueAxis For(string label, double[] values, bool fromZero = false)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Distinct().Order()];
        if (sorted.Length == 0)
            return new(new Scale(label, 0, 1));
        double median = (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2;
        bool isLogarithmic =
            !fromZero && sorted[0] > 0 && sorted[^1] > LeastRatio * sorted[0] && median < 0.25 * sorted[^1];
        double[] edges = new ValueAxis(new Scale(label, 0, 1) { IsLogarithmic = isLogarithmic }).Edges(sorted);
        return new(new Scale(label, fromZero ? 0 : edges[0], edges[^1]) { IsLogarithmic = isLogarithmic });
    }

    public double Place(double value) => Scale.IsLogarithmic ? Math.Log10(value) : value;

    /// <summary>The edges of cells around ascending values.</summary>
    public double[] Edges(double[] sorted)
    {
        double[] places = Array.ConvertAll(sorted, Place);
        if (places.Length == 1)
            return [places[0] - (0.5 * Math.Abs(places[0])) - 1e-9, places[0] + (0.5 * Math.Abs(places[0])) + 1e-9];
        return
        [
            places[0] - ((places[1] - places[0]) / 2),
            .. places.Zip(places[1..], (a, b) => (a + b) / 2),
            places[^1] + ((places[^1] - places[^2]) / 2),
        ];
    }
}
