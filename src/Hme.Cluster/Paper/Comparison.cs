namespace Hme.Cluster.Paper;

/// <summary>The three answers at one time, and their total variation distances from the exact one.</summary>
internal sealed record Comparison(PaperReconstruction Fit, Snapshot Exact, Snapshot Defaults)
{
    public double SlowDistance(Snapshot hme)
    {
        Distribution a = hme.Marginal(PaperExample.Slow),
            b = Exact.Marginal(PaperExample.Slow);
        return Enumerable
                .Range(0, (int)Math.Max(a.Max, b.Max) + 1)
                .Sum(d => Math.Abs(a.Probability(d) - b.Probability(d))) / 2;
    }

    public double JointDistance(Snapshot hme)
    {
        var gaps = hme.Joint!.Entries.ToDictionary(entry => (entry.First, entry.Second), entry => entry.Probability);
        foreach (var (d, c, probability) in Exact.Joint!.Entries)
            gaps[(d, c)] = gaps.GetValueOrDefault((d, c)) - probability;
        return gaps.Values.Sum(Math.Abs) / 2;
    }
}
