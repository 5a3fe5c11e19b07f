namespace Hme.Cluster.Reporting;

/// <summary>Chooses the output times that a plot has room for.</summary>
internal static class PlottedTimes
{
    /// <summary>At most <paramref name="most"/> snapshots, evenly spread, with the first and the last.</summary>
    public static Snapshot[] Spread(IReadOnlyList<Snapshot> snapshots, int most)
    {
        var chosen = new Snapshot[Math.Min(most, snapshots.Count)];
        for (int i = 0; i < chosen.Length; i++)
            chosen[i] = snapshots[i * (snapshots.Count - 1) / Math.Max(chosen.Length - 1, 1)];
        return chosen;
    }

    /// <summary>The limit has no place on an axis of time.</summary>
    public static List<Snapshot> Finite(IReadOnlyList<Snapshot> snapshots) =>
        new List<Snapshot>(snapshots).FindAll(snapshot => double.IsFinite(snapshot.Time));

    /// <summary>A few snapshots up to the last. Time 0 is left out if there is another: its spike would flatten the rest.</summary>
    public static Snapshot[] Few(IReadOnlyList<Snapshot> snapshots, int most)
    {
        int first = snapshots.Count > 1 && snapshots[0].Time == 0 ? 1 : 0,
            available = snapshots.Count - first;
        var chosen = new Snapshot[Math.Min(most, available)];
        for (int i = 0; i < chosen.Length; i++)
            chosen[i] = snapshots[first + ((i + 1) * available / chosen.Length) - 1];
        return chosen;
    }
}
