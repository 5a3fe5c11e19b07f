namespace Hme.Numerics;

/// <summary>The answer at one time.</summary>
public sealed class Snapshot
{
    internal Snapshot(
        double time,
        Distribution[] marginals,
        JointDistribution? joint = null,
        SlowStateTable? slowStates = null
    )
    {
        Time = time;
        Marginals = marginals;
        Joint = joint;
        SlowStates = slowStates;
    }

    /// <summary>The model time.</summary>
    public double Time { get; }

    /// <summary>One distribution for each reported species.</summary>
    public IReadOnlyList<Distribution> Marginals { get; }

    /// <summary>The joint distribution, if one was asked for.</summary>
    public JointDistribution? Joint { get; }

    /// <summary>Absent for a simulation, and for a large window unless it was asked for.</summary>
    internal SlowStateTable? SlowStates { get; }

    /// <summary>The distribution of one reported species.</summary>
    /// <exception cref="KeyNotFoundException">The species was not reported.</exception>
    public Distribution Marginal(string species) =>
        Marginals.FirstOrDefault(m => m.Species == species)
        ?? throw new KeyNotFoundException(
            $"'{species}' was not reported. The result holds {string.Join(", ", Marginals.Select(m => m.Species))}."
        );
}

/// <summary>One row for each slow state: its label, its probability, then each fast variable's conditional mean and centred moments.</summary>
internal sealed class SlowStateTable
{
    private readonly Lazy<double[][]> rows;

    public SlowStateTable(string[] columns, double[][] rows)
        : this(columns, new Lazy<double[][]>(rows)) { }

    private SlowStateTable(string[] columns, Lazy<double[][]> rows)
    {
        Columns = columns;
        this.rows = rows;
    }

    public string[] Columns { get; }

    public double[][] Rows => rows.Value;

    /// <summary>A table whose rows are listed and sorted only if they are read.</summary>
    public static SlowStateTable Sorted(string[] columns, Func<double[][]> list) =>
        new(columns, new Lazy<double[][]>(() => Ascending(list())));

    private static double[][] Ascending(double[][] rows)
    {
        var sorted = (double[][])rows.Clone();
        Array.Sort(sorted, (a, b) =>
        {
            int column = 0;
            while (column < a.Length - 1 && a[column] == b[column])
                column++;
            return a[column].CompareTo(b[column]);
        });
        return sorted;
    }
}
