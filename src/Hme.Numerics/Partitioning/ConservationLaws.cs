using System.Globalization;
using System.Text;

namespace Hme.Numerics.Partitioning;

/// <summary>Weighted sums that no change alters, in exact integer arithmetic.</summary>
internal static class ConservationLaws
{
    /// <summary>Farkas' algorithm can grow exponentially; past this many candidates some laws are left out, which only loosens bounds.</summary>
    private const int MaxCandidates = 256;

    /// <summary>A basis of the reactions' conservation laws, such as "Goff + Gon = 1", preferring those without a minus sign.</summary>
    public static string[] Describe(ReactionNetwork network)
    {
        int size = network.Species.Length;
        var changes = Array.ConvertAll(network.Reactions, r => Partition.Dense(r.Change, size));
        var chosen = new IntegerLattice([]);
        var lines = new List<string>();
        foreach (var law in Positive(size, changes).Concat(Basis(size, changes)))
        {
            int rank = chosen.Rank;
            chosen.Add(law);
            if (chosen.Rank == rank)
                continue;
            if (Array.FindIndex(law, w => w != 0) != Array.FindLastIndex(law, w => w != 0))
                lines.Add(Describe(network, law));
        }
        return [.. lines];
    }

    /// <summary>Laws with no negative weight. Each bounds every count in it.</summary>
    public static List<long[]> Positive(int size, IReadOnlyList<long[]> changes)
    {
        var laws = new List<long[]>();
        for (int i = 0; i < size; i++)
        {
            laws.Add(new long[size]);
            laws[i][i] = 1;
        }
        foreach (var change in changes)
        {
            var (kept, rising, falling) = (new List<long[]>(), new List<long[]>(), new List<long[]>());
            foreach (var law in laws)
                (
                    Dot(law, change) switch
                    {
                        0 => kept,
                        > 0 => rising,
                        _ => falling,
                    }
                ).Add(law);
            foreach (var up in rising)
            {
                foreach (var down in falling)
                {
                    if (
                        kept.Count < size + MaxCandidates
                        && Combine(up, -Dot(down, change), down, Dot(up, change)) is { } sum
                        && !kept.Exists(law => Covers(sum, law))
                    )
                        kept.Add(sum);
                }
            }
            laws = kept;
        }
        return laws;
    }

    public static long Dot(long[] a, long[] b)
    {
        long sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>Echelon form of [changes | identity]: the vectors whose first part vanishes hold the laws in their second.</summary>
    private static IEnumerable<long[]> Basis(int size, long[][] changes)
    {
        var independent = new IntegerLattice(changes);
        int rank = independent.Rank;
        var rows = new long[size][];
        for (int i = 0; i < size; i++)
        {
            rows[i] = new long[rank + size];
            for (int k = 0; k < rank; k++)
                rows[i][k] = independent[k][i];
            rows[i][rank + i] = 1;
        }
        var echelon = new IntegerLattice(rows);
        for (int k = rank; k < echelon.Rank; k++)
            yield return echelon[k][rank..];
    }

    private static long[]? Combine(long[] a, long timesA, long[] b, long timesB)
    {
        const long Largest = 1 << 20;
        if (timesA > Largest || timesB > Largest)
            return null;
        var sum = new long[a.Length];
        long divisor = 0,
            largest = 0;
        for (int i = 0; i < sum.Length; i++)
        {
            divisor = IntegerLattice.Gcd(divisor, sum[i] = (a[i] * timesA) + (b[i] * timesB));
            largest = Math.Max(largest, sum[i]);
        }
        for (int i = 0; i < sum.Length; i++)
            sum[i] /= divisor;
        return largest / divisor > Largest ? null : sum;
    }

    private static bool Covers(long[] wide, long[] narrow)
    {
        for (int i = 0; i < wide.Length; i++)
        {
            if (narrow[i] != 0 && wide[i] == 0)
                return false;
        }
        return true;
    }

    private static string Describe(ReactionNetwork network, long[] law)
    {
        var text = new StringBuilder();
        Int128 total = 0;
        for (int i = 0; i < law.Length; i++)
        {
            if (law[i] == 0)
                continue;
            text.Append(
                text.Length == 0 ? ""
                : law[i] > 0 ? " + "
                : " - "
            );
            if (Math.Abs(law[i]) != 1)
                text.Append(CultureInfo.InvariantCulture, $"{Math.Abs(law[i])} ");
            text.Append(network.Names.Short(network.Species[i].Name));
            total += (Int128)law[i] * network.Species[i].Initial;
        }
        return text.Append(CultureInfo.InvariantCulture, $" = {total}").ToString();
    }
}
