namespace Hme.Numerics;

/// <summary>The joint distribution of two counts.</summary>
public sealed class JointDistribution
{
    internal JointDistribution(string first, string second, JointRow[] rows)
    {
        First = first;
        Second = second;
        Rows = rows;
    }

    /// <summary>The name of the first species or reaction counter.</summary>
    public string First { get; }

    /// <summary>The name of the second species or reaction counter.</summary>
    public string Second { get; }

    /// <summary>The pairs of counts with a positive probability, ascending.</summary>
    public IEnumerable<(long First, long Second, double Probability)> Entries
    {
        get
        {
            foreach (var row in Rows)
            {
                for (int i = 0; i < row.Probabilities.Length; i++)
                {
                    if (row.Probabilities[i] > 0)
                        yield return (row.First, row.SecondMin + i, row.Probabilities[i]);
                }
            }
        }
    }

    /// <summary>Ascending by the first count, one row for each.</summary>
    internal JointRow[] Rows { get; }

    /// <summary>The probability of exactly these two counts.</summary>
    public double Probability(long first, long second)
    {
        var row = Array.Find(Rows, r => r.First == first);
        return row is null || second < row.SecondMin || second - row.SecondMin >= row.Probabilities.Length
            ? 0
            : row.Probabilities[second - row.SecondMin];
    }
}

/// <summary>For one value of the first count, the probabilities of the second from <paramref name="SecondMin"/> up.</summary>
internal sealed record JointRow(long First, long SecondMin, double[] Probabilities);
