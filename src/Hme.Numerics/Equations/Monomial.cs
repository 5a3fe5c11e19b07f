namespace Hme.Numerics.Equations;

/// <summary>The exponents α of a product of fast variables.</summary>
internal sealed class Monomial : IEquatable<Monomial>
{
    private readonly int hash;

    public Monomial(params int[] powers)
    {
        Powers = powers;
        foreach (int power in powers)
        {
            Degree += power;
            hash = (hash * 31) + power;
        }
    }

    public int[] Powers { get; }

    public int Degree { get; }

    /// <summary>One factor of this monomial, which must not be constant.</summary>
    public Monomial FirstFactor => Unit(Powers.Length, Array.FindIndex(Powers, power => power > 0));

    public static Monomial operator +(Monomial a, Monomial b) => Combine(a, 1, b);

    public static Monomial operator -(Monomial a, Monomial b) => Combine(a, -1, b);

    public static Monomial Unit(int variables, int variable, int power = 1)
    {
        var powers = new int[variables];
        powers[variable] = power;
        return new(powers);
    }

    public static double Count(int variables, int order) => Binomial(variables + order, order);

    /// <summary>All monomials up to a degree: 1, then each variable, then by rising degree.</summary>
    public static Monomial[] UpTo(int variables, int order)
    {
        List<Monomial> all = [new(new int[variables])];
        for (int i = 0; i < all.Count && all[i].Degree < order; i++)
        {
            for (
                int variable = Math.Max(0, Array.FindLastIndex(all[i].Powers, power => power > 0));
                variable < variables;
                variable++
            )
                all.Add(all[i] + Unit(variables, variable));
        }
        return [.. all];
    }

    public static double Binomial(int n, int k)
    {
        double value = 1;
        for (int i = 1; i <= k; i++)
            value = value * (n - k + i) / i;
        return value;
    }

    /// <summary>Every β ≤ α, from 1 to this monomial itself.</summary>
    public List<Monomial> Divisors()
    {
        List<Monomial> divisors = [new(new int[Powers.Length])];
        for (int variable = 0; variable < Powers.Length; variable++)
        {
            for (int i = 0, count = divisors.Count * Powers[variable]; i < count; i++)
                divisors.Add(divisors[i] + Unit(Powers.Length, variable));
        }
        return divisors;
    }

    public double Choose(Monomial divisor)
    {
        double value = 1;
        for (int i = 0; i < Powers.Length; i++)
            value *= Binomial(Powers[i], divisor.Powers[i]);
        return value;
    }

    public double At(ReadOnlySpan<double> point)
    {
        double value = 1;
        for (int i = 0; i < Powers.Length; i++)
        {
            for (int k = 0; k < Powers[i]; k++)
                value *= point[i];
        }
        return value;
    }

    public bool Equals(Monomial? other) =>
        other is not null && hash == other.hash && Powers.AsSpan().SequenceEqual(other.Powers);

    public override bool Equals(object? obj) => Equals(obj as Monomial);

    public override int GetHashCode() => hash;

    private static Monomial Combine(Monomial a, int sign, Monomial b)
    {
        var powers = new int[a.Powers.Length];
        for (int i = 0; i < powers.Length; i++)
            powers[i] = a.Powers[i] + (sign * b.Powers[i]);
        return new(powers);
    }
}
