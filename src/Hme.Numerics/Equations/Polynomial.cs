using Hme.Numerics.Compilation;

namespace Hme.Numerics.Equations;

/// <summary>A polynomial in the fast variables whose coefficients are computed for each slow state.</summary>
internal sealed class Polynomial
{
    /// <summary>Past this the closure's coefficients lose all their digits.</summary>
    private const int MaxDegree = 40;

    private readonly Dictionary<Monomial, TapeNode> terms = [];

    public Polynomial() { }

    public Polynomial(Monomial monomial, TapeNode coefficient) => Add(monomial, coefficient);

    public Dictionary<Monomial, TapeNode> Terms => terms;

    public int Degree { get; private set; }

    public static Polynomial operator +(Polynomial a, Polynomial b)
    {
        var sum = a.Map(coefficient => coefficient);
        foreach (var (monomial, coefficient) in b.terms)
            sum.Add(monomial, coefficient);
        return sum;
    }

    public static Polynomial operator *(Polynomial a, Polynomial b)
    {
        if (a.Degree + b.Degree > MaxDegree)
            throw new ModelException(
                $"A law has a degree above {MaxDegree} in the fast variables. Name its species in --slow."
            )
            {
                IsSizeLimit = true,
            };
        var product = new Polynomial();
        foreach (var (first, left) in a.terms)
        {
            foreach (var (second, right) in b.terms)
                product.Add(first + second, left * right);
        }
        return product;
    }

    public static Polynomial operator *(TapeNode factor, Polynomial a) => a.Map(coefficient => factor * coefficient);

    public void Add(Monomial monomial, TapeNode coefficient)
    {
        if (coefficient.Is(0))
            return;
        terms[monomial] = terms.TryGetValue(monomial, out var held) ? held + coefficient : coefficient;
        Degree = Math.Max(Degree, monomial.Degree);
    }

    public Polynomial Map(Func<TapeNode, TapeNode> change)
    {
        var mapped = new Polynomial();
        foreach (var (monomial, coefficient) in terms)
            mapped.Add(monomial, change(coefficient));
        return mapped;
    }

    public Polynomial Derivative(int variable)
    {
        var derivative = new Polynomial();
        foreach (var (monomial, coefficient) in terms)
        {
            if (monomial.Powers[variable] > 0)
                derivative.Add(
                    monomial - Monomial.Unit(monomial.Powers.Length, variable),
                    monomial.Powers[variable] * coefficient
                );
        }
        return derivative;
    }

    /// <summary>The sum of each coefficient times what <paramref name="valueOf"/> gives for its monomial.</summary>
    public TapeNode Sum(Tape tape, Func<Monomial, TapeNode> valueOf)
    {
        var sum = tape.Zero;
        foreach (var (monomial, coefficient) in terms)
            sum += coefficient * valueOf(monomial);
        return sum;
    }
}
