namespace Hme.Numerics.Sparse;

/// <summary>Lists a distribution with one mode from the ratios of its neighbouring terms, which neither overflow nor cancel.</summary>
internal static class CountTerms
{
    /// <param name="mode">The likeliest count.</param>
    /// <param name="ratioAfter">The probability of k + 1 over that of k.</param>
    /// <param name="cutoff">Terms below this share of the largest are left out.</param>
    public static (long Min, double[] Terms) Around(double mode, Func<double, double> ratioAfter, double cutoff)
    {
        var terms = new List<double>();
        for (double k = mode, term = 1; k > 0 && (term /= ratioAfter(k - 1)) > cutoff; k--)
            terms.Add(term);
        long min = (long)mode - terms.Count;
        terms.Reverse();
        terms.Add(1);
        for (double k = mode, term = 1; (term *= ratioAfter(k)) > cutoff && terms.Count < 50_000_000; k++)
            terms.Add(term);
        double[] shares = [.. terms];
        Vectors.Scale(shares, 1 / Vectors.Sum(shares));
        return (min, shares);
    }
}
