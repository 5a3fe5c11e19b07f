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
/// <param name="columns">Their names.</param>
/// <param name="list">Gives the rows in any order. It is called only if they are read.</param>
internal sealed class SlowStateTable(string[] columns, Func<double[][]> list)
{
    private readonly Lazy<double[][]> rows = new(() => Sorted(list()));

    public string[] Columns { get; } = columns;

    /// <summary>Ascending.</summary>
    public double[][] Rows => rows.Value;

    private static double[][] Sorted(double[][] rows)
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
