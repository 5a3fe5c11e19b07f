using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Equations;

/// <summary>Turns each law into a polynomial in x = z − reference, with coefficients that depend on the slow state.</summary>
internal sealed class PropensityExpansion(Tape tape, MomentLayout layout, int stride, StateMoments moments)
{
    /// <summary>Keeps the interpolation nodes apart in a state whose counts are certain.</summary>
    private const double MinVariance = 0.1;

    private const int MaxNodes = 1024;

    private readonly Monomial constant = layout.Moments[0];

    /// <summary>Whether plain arithmetic makes a law exactly 0 while a reactant is short, as mass action does.</summary>
    public static bool VanishesWithout(Expr law, Term reactant)
    {
        bool vanishes = reactant.Count <= 8 && MomentLayout.IsPlain(law);
        for (int count = 0; vanishes && count < reactant.Count; count++)
            vanishes = law.Substitute(i => i == reactant.Species ? count : Expr.Variable(i)).Is(0);
        return vanishes;
    }

    public Polynomial Law(Reaction reaction) => Expand(reaction.Law);

    /// <summary>Set where the reactants that the label counts are present; left out where the law vanishes without them anyway.</summary>
    public TapeNode HasReactants(Reaction reaction)
    {
        var present = tape.One;
        foreach (var reactant in reaction.Reactants)
        {
            if (!VanishesWithout(reaction.Law, reactant) && !layout.Partition.Counts[reactant.Species].IsFast)
                present &= AtReference(reactant.Species).Above(reactant.Count - 0.5);
        }
        return present;
    }

    /// <summary>The probabilists' Hermite polynomial He_n.</summary>
    private static double Hermite(int n, double x) =>
        n == 0 ? 1
        : n == 1 ? x
        : (x * Hermite(n - 1, x)) - ((n - 1) * Hermite(n - 2, x));

    /// <summary>The zeros of He_n, largest first.</summary>
    private static double[] HermiteNodes(int n) =>
        n switch
        {
            2 => [1, -1],
            3 => [Math.Sqrt(3), 0, -Math.Sqrt(3)],
            4 =>
            [
                Math.Sqrt(3 + Math.Sqrt(6)),
                Math.Sqrt(3 - Math.Sqrt(6)),
                -Math.Sqrt(3 - Math.Sqrt(6)),
                -Math.Sqrt(3 + Math.Sqrt(6)),
            ],
            _ =>
            [
                Math.Sqrt(5 + Math.Sqrt(10)),
                Math.Sqrt(5 - Math.Sqrt(10)),
                0,
                -Math.Sqrt(5 - Math.Sqrt(10)),
                -Math.Sqrt(5 + Math.Sqrt(10)),
            ],
        };

    private static double Factorial(int n) => Operations.Apply(Op.Factorial, n, 0);

    /// <summary>A count's value in this slow state when x = 0.</summary>
    private TapeNode AtReference(int species)
    {
        var count = layout.Partition.Counts[species];

        // A conserved total moves with a free starting count.
        var shared = layout.Plan.Network.HasFreeStart
            ? tape.Slot(("offset", species), count.Constant)
            : tape.Constant(count.Constant);
        var own = tape.Zero;
        for (int axis = 0; axis < count.Label.Length; axis++)
            own +=
                count.Label[axis]
                * (
                    tape.Uniform(KernelBuffers.Uniforms, MomentLayout.Origin + axis)
                    + tape.Plane(KernelBuffers.Shape, axis * stride)
                );
        for (int i = 0; i < count.Fast.Length; i++)
            shared += count.Fast[i] * tape.Uniform(KernelBuffers.Uniforms, layout.Reference + i);
        return shared + own;
    }

    private Polynomial Count(int species)
    {
        var polynomial = new Polynomial(constant, AtReference(species));
        var weights = layout.Partition.Counts[species].Fast;
        for (int i = 0; i < weights.Length; i++)
            polynomial.Add(layout.Moments[1 + i], tape.Constant(weights[i]));
        return polynomial;
    }

    private TapeNode Evaluate(Expr formula, Func<int, TapeNode> count) =>
        tape.Formula(formula, part => layout.TimeTerms.IndexOf(part) is >= 0 and var term
                ? tape.Uniform(KernelBuffers.Uniforms, layout.Times + term)
            : layout.Tables.IndexOf(part) is >= 0 and var table ? tape.Plane(KernelBuffers.Fixed, (1 + table) * stride)
            : part.Op == Op.Variable ? count(part.Index)
            : null);

    private Polynomial Expand(Expr formula)
    {
        if (!layout.ReadsFast(formula))
            return new(constant, Evaluate(formula, AtReference));
        var args = formula.Args;
        if (!layout.KeepsPolynomial(formula))
        {
            // A numerator in other species stays exact, and keeps the interpolation's dimension down.
            bool apart =
                formula.Op == Op.Divide && args[0].Reads(i => layout.Partition.Counts[i].IsFast && !args[1].Reads(i));
            return apart ? Expand(args[0]) * Interpolate(1 / args[1]) : Interpolate(formula);
        }
        var first = formula.Op == Op.Variable ? Count(formula.Index) : Expand(args[formula.Op == Op.If ? 1 : 0]);
        switch (formula.Op)
        {
            case Op.Add:
                return first + Expand(args[1]);
            case Op.Subtract:
                return first + Expand(args[1]).Map(c => -c);
            case Op.Negate:
                return first.Map(c => -c);
            case Op.Multiply:
                return first * Expand(args[1]);
            case Op.Divide:
                return 1 / Evaluate(args[1], AtReference) * first;
            case Op.If:
                var condition = tape.Truth(Evaluate(args[0], AtReference));
                return first.Map(c => c.Where(condition)) + Expand(args[2]).Map(c => c.Where(!condition));
            case Op.Power:
                var power = first;
                for (int n = 1; n < args[1].Value; n++)
                    power *= first;
                return power;
            default:
                return first;
        }
    }

    /// <summary>
    /// The Hermite series of a formula that is not polynomial, from its values at Gauss-Hermite nodes laid over each
    /// state's own mean and spread. The state's moments then give the series' expectation. Nodes stay at counts ≥ 0.
    /// </summary>
    private Polynomial Interpolate(Expr formula)
    {
        int[] species = Array.FindAll(formula.Variables(), i => layout.Partition.Counts[i].IsFast);

        // The degree rises with the order, so that comparing orders also tests it. A higher one makes the closure unstable.
        int degree = Math.Max(1, layout.Order / 2);
        while (degree > 1 && Math.Pow(degree + 1, species.Length) > MaxNodes)
            degree--;
        if (Math.Pow(degree + 1, species.Length) > MaxNodes)
            throw new ModelException(
                $"A law that is not polynomial reads {species.Length} fast species; the limit is {Math.Log2(MaxNodes)}. Name some of them in --slow."
            )
            {
                IsSizeLimit = true,
            };
        var nodes = HermiteNodes(degree + 1);
        var (centres, spreads, bases) = (
            new TapeNode[species.Length],
            new TapeNode[species.Length],
            new Polynomial[species.Length][]
        );
        for (int i = 0; i < species.Length; i++)
        {
            spreads[i] = (moments.Variance(layout.Partition.Counts[species[i]].Fast).Max(0) + MinVariance).Sqrt();
            centres[i] = Count(species[i]).Sum(tape, moments.AtMean).Max(nodes[0] * (1 + 1e-12) * spreads[i]);
            bases[i] = HermiteBasis(
                1 / spreads[i] * (Count(species[i]) + new Polynomial(constant, -centres[i])),
                degree
            );
        }

        var grid = new Monomial(Array.ConvertAll(species, _ => degree)).Divisors();
        var values = grid.ConvertAll(point =>
            Evaluate(formula, s =>
                Array.IndexOf(species, s) is >= 0 and var i
                    ? centres[i] + (nodes[point.Powers[i]] * spreads[i])
                    : AtReference(s)
            )
        );
        var series = new Polynomial();
        foreach (var term in Monomial.UpTo(species.Length, degree))
        {
            var coefficient = tape.Zero;
            for (int g = 0; g < grid.Count; g++)
                coefficient += Projection(term, grid[g], nodes) * values[g];
            var product = new Polynomial(constant, coefficient);
            for (int i = 0; i < species.Length; i++)
                product *= bases[i][term.Powers[i]];
            series += product;
        }
        return series;
    }

    /// <summary>The weight of one grid point in one coefficient: Π w(ξ) He_k(ξ) / k!.</summary>
    private static double Projection(Monomial term, Monomial point, double[] nodes)
    {
        double weight = 1;
        for (int i = 0, n = nodes.Length; i < term.Powers.Length; i++)
        {
            double node = nodes[point.Powers[i]];
            weight *=
                Factorial(n)
                / Math.Pow(n * Hermite(n - 1, node), 2)
                * Hermite(term.Powers[i], node)
                / Factorial(term.Powers[i]);
        }
        return weight;
    }

    private Polynomial[] HermiteBasis(Polynomial standardised, int degree)
    {
        var basis = new Polynomial[degree + 1];
        (basis[0], basis[1]) = (new(constant, tape.One), standardised);
        for (int n = 2; n <= degree; n++)
            basis[n] = (standardised * basis[n - 1]) + (tape.Constant(1 - n) * basis[n - 2]);
        return basis;
    }
}
