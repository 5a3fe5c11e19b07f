namespace Hme.Numerics.Partitioning;

/// <summary>
/// The integer combinations of some vectors, in Hermite normal form. Coordinates in this basis are whole, free of
/// conservation laws, and ordered: the first of them fix the first entries of a vector.
/// </summary>
internal sealed class IntegerLattice
{
    private readonly List<long[]> basis = [];
    private readonly List<int> pivots = [];

    public IntegerLattice(int size, IEnumerable<long[]> generators)
    {
        var byPivot = new long[size][];
        foreach (var generator in generators)
            Insert(byPivot, (long[])generator.Clone());
        for (int row = 0; row < size; row++)
        {
            if (byPivot[row] is not { } vector)
                continue;
            basis.Add(vector);
            pivots.Add(row);
        }
        for (int k = basis.Count - 1; k >= 0; k--)
            Reduce(basis[k], k + 1);
    }

    public int Rank => basis.Count;

    public long[] this[int k] => basis[k];

    public static long Gcd(long a, long b) => b == 0 ? Math.Abs(a) : Gcd(b, a % b);

    /// <summary>The first entry in which basis vector <paramref name="k"/> is not zero.</summary>
    public int Pivot(int k) => pivots[k];

    /// <summary>Takes the basis vectors out of <paramref name="vector"/>, leaving its least remainder, and returns how many of each.</summary>
    public long[] Reduce(long[] vector, int from = 0)
    {
        var coordinates = new long[Rank];
        for (int k = from; k < Rank; k++)
        {
            long quotient = Math.DivRem(vector[pivots[k]], basis[k][pivots[k]], out long remainder);
            coordinates[k] = remainder < 0 ? quotient - 1 : quotient;
            Subtract(vector, coordinates[k], basis[k]);
        }
        return coordinates;
    }

    private static void Insert(long[][] byPivot, long[] vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            if (vector[row] == 0)
                continue;
            var held = byPivot[row] ?? new long[vector.Length];
            while (vector[row] != 0)
            {
                Subtract(held, held[row] / vector[row], vector);
                (held, vector) = (vector, held);
            }
            if (held[row] < 0)
                Subtract(held, 2, held);
            byPivot[row] = held;
        }
    }

    private static void Subtract(long[] from, long times, long[] vector)
    {
        for (int i = 0; times != 0 && i < from.Length; i++)
        {
            Int128 value = from[i] - ((Int128)times * vector[i]);
            from[i] =
                value == (long)value
                    ? (long)value
                    : throw new ModelException(
                        "The stoichiometries are too large for exact conservation laws. Use smaller coefficients."
                    );
        }
    }
}
