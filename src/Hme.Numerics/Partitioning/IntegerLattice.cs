namespace Hme.Numerics.Partitioning;

/// <summary>
/// The integer combinations of some vectors, in Hermite normal form. Coordinates in this basis are whole, free of
/// conservation laws, and ordered: the first of them fix the first entries of a vector.
/// </summary>
internal sealed class IntegerLattice
{
    private readonly List<long[]> basis = [];
    private readonly List<int> pivots = [];

    public IntegerLattice(IEnumerable<long[]> generators)
    {
        foreach (var generator in generators)
            Add(generator);
    }

    public int Rank => basis.Count;

    public long[] this[int k] => basis[k];

    public static long Gcd(long a, long b) => b == 0 ? Math.Abs(a) : Gcd(b, a % b);

    /// <summary>The first entry in which basis vector <paramref name="k"/> is not zero.</summary>
    public int Pivot(int k) => pivots[k];

    /// <summary>Takes the basis vectors out of <paramref name="vector"/>, leaving its least remainder, and returns how many of each.</summary>
    public long[] Reduce(long[] vector)
    {
        var coordinates = new long[Rank];
        ReduceInto(coordinates, vector, 0);
        return coordinates;
    }

    /// <summary>Adds a generator. The basis is reduced at once, or its entries would grow exponentially (Kannan and Bachem 1979).</summary>
    public void Add(long[] generator)
    {
        long[] vector = [.. generator];
        Reduce(vector);
        for (int row; (row = vector.AsSpan().IndexOfAnyExcept(0)) >= 0; Reduce(vector))
        {
            int k = pivots.BinarySearch(row);
            if (k < 0)
            {
                k = ~k;
                pivots.Insert(k, row);
                basis.Insert(k, new long[vector.Length]);
            }
            long[] held = basis[k];
            while (vector[row] != 0)
            {
                Subtract(held, held[row] / vector[row], vector);
                (held, vector) = (vector, held);
            }
            if (held[row] < 0)
                Subtract(held, 2, held);
            basis[k] = held;
            for (int earlier = k; earlier >= 0; earlier--)
                ReduceInto(null, basis[earlier], Math.Max(k, earlier + 1));
        }
    }

    private void ReduceInto(long[]? coordinates, long[] vector, int from)
    {
        for (int k = from; k < Rank; k++)
        {
            if (vector[pivots[k]] == 0)
                continue;
            long quotient = Math.DivRem(vector[pivots[k]], basis[k][pivots[k]], out long remainder);
            quotient -= remainder < 0 ? 1 : 0;
            coordinates?[k] = quotient;
            Subtract(vector, quotient, basis[k]);
        }
    }

    private static void Subtract(long[] from, long times, long[] vector)
    {
        for (int i = 0; times != 0 && i < from.Length; i++)
        {
            if (vector[i] == 0)
                continue;
            Int128 value = from[i] - ((Int128)times * vector[i]);
            from[i] =
                value == (long)value
                    ? (long)value
                    : throw new ModelException(
                        "The conservation laws need weights beyond 2^63. Use smaller stoichiometries, or hme simulate."
                    );
        }
    }
}
