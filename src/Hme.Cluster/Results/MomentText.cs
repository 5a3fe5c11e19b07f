namespace Hme.Cluster.Results;

/// <summary>A distribution in the words that the terminal and the report share.</summary>
internal static class MomentText
{
    public const string RangeHeading = "90% of cells";

    public static string When(double time) =>
        double.IsFinite(time) ? "At time " + NumberText.Exact(time) : "In the long run";

    /// <summary>From the 5% to the 95% quantile. It is empty if they are not known.</summary>
    public static string Range(Distribution marginal)
    {
        if (!(marginal.Above(marginal.Min - 1) >= 0.95))
            return "";
        long low = marginal.Quantile(0.05);
        long high = marginal.Quantile(0.95);
        return low == high ? NumberText.Count(low) : $"{NumberText.Count(low)} to {NumberText.Count(high)}";
    }
}
