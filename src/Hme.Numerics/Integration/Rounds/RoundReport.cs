namespace Hme.Numerics.Integration;

/// <summary>
/// What some blocks found in a round. Sums are in fixed point, so merging gives the same bits in any order and any
/// grouping: that is why threads, actors and nodes agree.
/// </summary>
internal sealed record RoundReport(Int128[] Sums, double[] Maxima)
{
    /// <summary>Missing tiles into which probability presses.</summary>
    public GridIndex[] Wanted { get; init; } = [];

    /// <summary>Tiles that hold neither probability nor flux.</summary>
    public IdleTile[] Idle { get; init; } = [];

    /// <summary>A fault of the model, such as a negative propensity in a state that it reaches.</summary>
    public string? Fault { get; init; }

    /// <summary>The reconstructed distributions, in an output round.</summary>
    public HistogramPage[] Bins { get; init; } = [];

    /// <summary>The table of slow states, in the rounds that ask for it.</summary>
    public double[][] Rows { get; init; } = [];

    /// <summary>Merges one or more reports of the same round.</summary>
    public static RoundReport Merge(IReadOnlyList<RoundReport> reports)
    {
        if (reports.Count == 1)
            return reports[0];
        var sums = new Int128[reports[0].Sums.Length];
        var maxima = new double[reports[0].Maxima.Length];
        var (wanted, idle, bins, rows) = (
            new HashSet<GridIndex>(),
            new List<IdleTile>(),
            new SparseHistograms(),
            new List<double[]>()
        );
        string? fault = null;
        foreach (var report in reports)
        {
            for (int i = 0; i < sums.Length; i++)
                sums[i] += report.Sums[i];
            for (int i = 0; i < maxima.Length; i++)
                maxima[i] = Math.Max(maxima[i], report.Maxima[i]);
            wanted.UnionWith(report.Wanted);
            idle.AddRange(report.Idle);
            rows.AddRange(report.Rows);
            foreach (var part in report.Bins)
                bins.Add(part);
            fault = First(fault, report.Fault);
        }
        return new(sums, maxima)
        {
            Wanted = [.. wanted],
            Idle = [.. idle],
            Fault = fault,
            Bins = bins.ToArray(),
            Rows = [.. rows],
        };
    }

    /// <summary>Chooses between two faults in a way that does not depend on which came first.</summary>
    public static string? First(string? a, string? b) =>
        a is null || (b is not null && string.CompareOrdinal(b, a) < 0) ? b : a;
}

internal sealed record IdleTile(GridIndex Cell, double Probability);

/// <summary>A page of a histogram, in fixed point.</summary>
/// <param name="Output">The marginal's place among the reported ones, or −1 for the joint.</param>
/// <param name="Row">For a marginal, the base-2 logarithm of the spacing of its points; for the joint, the first count.</param>
/// <param name="Page">Which run of <see cref="SparseHistograms.PageSize"/> points this is.</param>
/// <param name="Values">The probabilities.</param>
internal sealed record HistogramPage(int Output, long Row, long Page, long[] Values);
