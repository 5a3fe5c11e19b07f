using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Integration;

/// <summary>The window of the paper's Algorithm 1: it only grows, by one state, when its last state passes the threshold.</summary>
internal static class PaperWindow
{
    /// <param name="rule">The paper's settings.</param>
    /// <param name="rows">Each state's label and partial moments.</param>
    /// <param name="total">Their total probability.</param>
    /// <param name="next">The round to change.</param>
    public static Round Extend(PaperRule rule, double[][] rows, double total, Round next)
    {
        var last = rows[0];
        foreach (var row in rows)
            last = row[0] > last[0] ? row : last;
        if (!(last[1] > rule.Threshold) || last[0] >= rule.Limit)
            return next;
        int label = (int)last[0] + 1;
        double share = total / (rows.Length + 1) / last[1];
        return next with
        {
            Added = [new(label)],
            Seeds = rule.PrintedStart ? [new([label], Array.ConvertAll(last[1..], moment => share * moment))] : [],
        };
    }
}
