using Hme.Numerics.Sparse;

namespace Hme.Numerics.Fitting;

/// <summary>Each molecule is seen with the same chance, so a count is seen as a binomial one.</summary>
internal sealed class Capture(double chance)
{
    private readonly Dictionary<long, List<double>> logs = [];
    private readonly Dictionary<long, List<double>> rows = [];

    public double Chance { get; } = chance;

    /// <summary>The chance of seeing <paramref name="seen"/> of <paramref name="present"/> molecules.</summary>
    public double Of(long seen, long present)
    {
        if (present < seen)
            return 0;
        if (!rows.TryGetValue(seen, out var row))
        {
            logs[seen] = [seen * Math.Log(Chance)];
            rows[seen] = row = [Math.Exp(logs[seen][0])];
        }
        while (row.Count <= present - seen)
        {
            var own = logs[seen];
            own.Add(own[^1] + Math.Log((1 - Chance) * (seen + row.Count) / row.Count));
            row.Add(Math.Exp(own[^1]));
        }
        return row[(int)(present - seen)];
    }

    /// <summary>The distribution of the count that is seen.</summary>
    public Distribution Seen(Distribution present)
    {
        if (Chance == 1)
            return present;
        var seen = new double[present.Max + 1];
        for (long count = present.Min; count <= present.Max; count++)
        {
            long trials = count;
            var (min, terms) = CountTerms.Around(
                Math.Floor((count + 1) * Chance),
                k => (trials - k) / (k + 1) * Chance / (1 - Chance),
                1e-14
            );
            Vectors.AddScaled(seen.AsSpan((int)min), present.Probability(count), terms);
        }
        var (from, to) = Direct.StateSummaries.Trim(seen);
        double variance = Math.Pow(Chance * present.StandardDeviation, 2) + (Chance * (1 - Chance) * present.Mean);
        return new(present.Species, from, seen[from..to], Chance * present.Mean, Math.Sqrt(variance));
    }
}
