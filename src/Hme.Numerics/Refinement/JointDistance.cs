namespace Hme.Numerics.Refinement;

/// <summary>Kolmogorov-Smirnov distances for joint distributions.</summary>
internal static class JointDistance
{
    /// <summary>The largest gap between the probabilities that both counts are at most some pair of values.</summary>
    public static double Between(JointDistribution a, JointDistribution b)
    {
        List<JointRow> rows =
        [
            .. a.Rows,
            .. b.Rows.Select(row => row with { Probabilities = Array.ConvertAll(row.Probabilities, p => -p) }),
        ];
        rows.Sort((x, y) => x.First.CompareTo(y.First));
        var (low, gaps) = Columns(rows);
        double largest = 0;
        for (int r = 0; r < rows.Count; r++)
        {
            Add(rows[r], gaps, low);
            double sum = 0;
            for (int i = 0; i < gaps.Length && (r + 1 == rows.Count || rows[r + 1].First > rows[r].First); i++)
                largest = Math.Max(largest, Math.Abs(sum += gaps[i]));
        }
        return largest;
    }

    /// <summary>How far the joint's own marginal is from one that was fitted by itself.</summary>
    public static double FromMarginal(JointDistribution joint, Distribution marginal)
    {
        List<JointRow> rows =
        [
            .. joint.Rows.Select(row =>
                marginal.Species == joint.First ? new(0, row.First, [row.Probabilities.Sum()]) : row
            ),
        ];
        var (low, sums) = Columns(rows);
        rows.ForEach(row => Add(row, sums, low));
        return marginal.Distance(new(marginal.Species, low, sums, 0, 0));
    }

    private static (long Low, double[] Zeros) Columns(List<JointRow> rows)
    {
        long low = rows.Count == 0 ? 0 : rows.Min(row => row.SecondMin);
        return (low, new double[rows.Count == 0 ? 0 : rows.Max(row => row.SecondMin + row.Probabilities.Length) - low]);
    }

    private static void Add(JointRow row, double[] columns, long low)
    {
        for (int i = 0; i < row.Probabilities.Length; i++)
            columns[row.SecondMin - low + i] += row.Probabilities[i];
    }
}
