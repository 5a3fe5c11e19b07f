namespace Hme.Numerics.Fitting;

/// <summary>The cells of one fit, with equal cells counted together.</summary>
/// <param name="Name">The gene or group; empty for a single fit.</param>
/// <param name="Samples">Ascending by condition, then by time.</param>
internal sealed record CellGroup(string Name, CellSample[] Samples)
{
    public long Cells => Samples.Sum(sample => sample.Patterns.Sum(pattern => pattern.Cells));

    public IEnumerable<CellSample[]> ByCondition() =>
        Samples
            .GroupBy(sample => string.Join(' ', sample.Condition.Select(BitConverter.DoubleToInt64Bits)))
            .Select(alike => alike.ToArray());
}

/// <summary>The cells that share a time and the values of the conditions.</summary>
internal sealed record CellSample(double[] Condition, double Time, CountPattern[] Patterns);

/// <summary>Cells with the same counts.</summary>
/// <param name="Counts">One for each observed species, or <see cref="Missing"/>.</param>
/// <param name="Cells">How many there are.</param>
/// <param name="Line">Where the first of them stands in the table.</param>
internal sealed record CountPattern(long[] Counts, long Cells, int Line)
{
    public const long Missing = -1;
}

/// <summary>A parameter to estimate, with positive bounds.</summary>
internal sealed record FitParameter(string Name, double Lower, double Upper);

/// <summary>What all fits of one table share.</summary>
/// <param name="Observed">The species or observables that the counts are of.</param>
/// <param name="Conditions">The parameters that each sample gives values.</param>
/// <param name="Free">The parameters to estimate.</param>
internal sealed record FitSettings(string[] Observed, string[] Conditions, FitParameter[] Free)
{
    /// <summary>The chance that a molecule is seen.</summary>
    public double Capture { get; init; } = 1;

    public bool Profile { get; init; }

    public int Starts { get; init; } = 1;

    public int Seed { get; init; }
}
