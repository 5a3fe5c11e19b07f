namespace Hme.Cluster.Paper;

/// <summary>A set of states (d, c): for each d from 0 up, one interval of c.</summary>
internal sealed record Region(Interval[] Columns)
{
    public int LastD => Columns.Length - 1;

    public IEnumerable<(int D, int C)> States =>
        Columns.SelectMany((column, d) => Enumerable.Range(column.Min, column.Count).Select(c => (d, c)));

    public bool Contains(int d, int c) => d <= LastD && c >= Columns[d].Min && c <= Columns[d].Max;
}

/// <summary>The whole numbers from <paramref name="Min"/> to <paramref name="Max"/>; it may be empty.</summary>
internal sealed record Interval(int Min, int Max)
{
    public int Count => Math.Max(0, Max - Min + 1);
}
