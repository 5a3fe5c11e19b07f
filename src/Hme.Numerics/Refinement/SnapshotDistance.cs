namespace Hme.Numerics.Refinement;

internal static class SnapshotDistance
{
    /// <summary>The largest Kolmogorov-Smirnov distance between the distributions of two answers to one question.</summary>
    public static double Gap(this Snapshot a, Snapshot b)
    {
        double largest = a.Joint is null ? 0 : JointDistance.Between(a.Joint, b.Joint!);
        for (int i = 0; i < a.Marginals.Count; i++)
            largest = Math.Max(largest, a.Marginals[i].Gap(b.Marginals[i]));
        return largest;
    }

    /// <summary>The same, over all their times.</summary>
    public static double Gap(this Solution a, Solution b) => a.Snapshots.Zip(b.Snapshots, Gap).Max();
}
