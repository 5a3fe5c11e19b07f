using System.Text;
using Hme.Cluster.Results;
using OxyPlot;
using OxyPlot.Axes;

namespace Hme.Cluster.Reporting.Drawing;

/// <summary>The numbers that report.js shows under the pointer: for each curve, a count's probability and the tail beyond it.</summary>
internal sealed class CountReadout(string species, string[] labels, Distribution[] curves)
{
    /// <summary>Of a wider range, only the multiples of a round number can be read.</summary>
    private const int MostCounts = 250;

    public void AppendTo(StringBuilder page, Axis axis, OxyRect area)
    {
        long step = Step(axis.Maximum - axis.Minimum);
        long first = step * (long)Math.Ceiling(axis.Minimum / step);
        int count = 1 + (int)((axis.Maximum - first) / step);
        page.Append("<div class=\"readout\" hidden data-species=\"").AppendText(species);
        page.Append("\" data-counts=\"").Append(first).Append(' ').Append(step);
        page.Append("\" data-place=\"");
        foreach (double place in new[] { axis.Transform(first), axis.Scale * step, area.Top, area.Height })
            page.Append(NumberText.Rounded(place, 6)).Append(' ');
        page.Append("\">");
        for (int i = 0; i < curves.Length; i++)
            AppendCurve(page, labels[i], curves[i], first, step, count);
        page.Append("</div>");
    }

    private static long Step(double range)
    {
        for (long power = 1; ; power *= 10)
        {
            foreach (int digit in (ReadOnlySpan<int>)[1, 2, 5])
            {
                if (range <= (double)digit * power * MostCounts)
                    return digit * power;
            }
        }
    }

    private static void AppendCurve(
        StringBuilder page,
        string label,
        Distribution curve,
        long first,
        long step,
        int count
    )
    {
        // The tails are summed from the far end, where they are smallest.
        var tails = new double[count];
        double tail = 0;
        long next = curve.Max;
        for (int k = count - 1; k >= 0; k--)
        {
            for (; next >= curve.Min && next > first + (k * step); next--)
                tail += curve.Probability(next);
            tails[k] = tail;
        }
        page.Append("<data value=\"");
        for (int k = 0; k < count; k++)
        {
            page.Append(NumberText.Rounded(curve.Probability(first + (k * step)), 3)).Append(' ');
            page.Append(NumberText.Rounded(tails[k], 3)).Append(' ');
        }
        page.Append("\">").AppendText(label).Append("</data>");
    }
}
