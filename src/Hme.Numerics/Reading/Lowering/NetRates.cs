using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

internal sealed record RatePair(Expr Forward, Expr Backward);

/// <summary>
/// Splits a law of forward minus backward. The law is multiplied out into signed terms; a term is backward when it needs the
/// products and not the reactants; and the split stands only if some whole state makes the law negative.
/// </summary>
internal sealed class NetRates(Resolver resolver, int speciesCount, Parameter[] parameters, NoticeKinds notices)
{
    private const int MostTerms = 256;
    private const int Probes = 64;

    /// <summary>What making a node counts for against the limit, where visiting one counts 1.</summary>
    private const long AllocationCost = 16;
    private const double Plenty = 10;
    private const double RoundingError = 1e-9;
    private static readonly double[] ProbeValues = [0, 1, 2, 3, 5, 10, 100, 1e3, 1e4, 1e6, 1e15];

    private readonly double[] state = new double[speciesCount + parameters.Length];
    private long steps;
    private int line;

    /// <summary>A quick test that spares most laws the rest.</summary>
    public static bool HasMinus(Expr e)
    {
        foreach (var arg in e.Args)
        {
            if (HasMinus(arg))
                return true;
        }
        return e.Op is Op.Subtract or Op.Negate || (e.IsConstant && e.Value < 0);
    }

    /// <summary>The two rates, or null if the reaction stays one-way.</summary>
    public RatePair? Split(ReactionDescription reaction, bool isReversible, Expr law, Term[] left, Term[] right)
    {
        line = reaction.Line;
        if (!isReversible && !CanExceed(Expr.Zero, law, []))
            return null;
        var pair = Separate(resolver.Law(reaction, View.Written), left, right);
        if (pair is not null && isReversible)
            return pair;
        if (pair is not null)
        {
            notices.Add(
                "The law of {names} looks like forward minus backward, but is marked one-way, so it is not split. "
                    + "A negative value is an error; to split it, use --reversible.",
                reaction.Name
            );
        }
        else if (isReversible && CanExceed(Expr.Zero, law, left))
        {
            notices.Add(
                "The law of {names} is marked reversible, but what it subtracts is not plainly a backward rate, so it is read as one-way. "
                    + "A negative value is an error; if the reaction runs both ways, write two reactions.",
                reaction.Name
            );
        }
        return null;
    }

    private RatePair? Separate(Expr written, Term[] left, Term[] right)
    {
        var (forward, backward) = (new List<SignedTerm>(), new List<SignedTerm>());
        var (reactants, products) = (new Side(left, right), new Side(right, left));
        foreach (var term in Expand(written, isFactor: false))
        {
            var value = Cancelling.Cancel(Fold(term.Value));
            if (value.Is(0))
                continue;
            Spend(AllocationCost * value.Size);
            // A positive term of the products alone is part of the backward rate, as in kf*Y - kr*X^2 + kr*X.
            bool isBackward =
                products.Drives(value)
                && (term.IsNegative || (right.Length > 0 && left.Length > 0 && !reactants.Drives(value)));
            (isBackward ? backward : forward).Add(new SignedTerm(term.IsNegative != isBackward, value));
        }
        if (!backward.Exists(term => !term.IsNegative))
            return null;
        var pair = new RatePair(Sum(forward), Sum(backward));
        // Where the forward rate needs a species that the backward one does not, the law is negative without it.
        return !products.CanRunAlone(pair.Forward) || CanExceed(pair.Backward, pair.Forward, []) ? pair : null;
    }

    private static Expr Sum(List<SignedTerm> terms)
    {
        terms.Insert(0, new SignedTerm(false, Expr.Zero));
        return Builtins.Chain(
            Op.Add,
            Op.Subtract,
            [.. terms.ConvertAll(term => term.Value)],
            [.. terms.ConvertAll(term => term.IsNegative)]
        );
    }

    private List<SignedTerm> Expand(Expr e, bool isFactor)
    {
        var folded = Fold(e);
        if (folded.IsConstant)
            return [folded.Value < 0 ? new SignedTerm(true, -folded) : new SignedTerm(false, folded)];
        List<SignedTerm> whole = [new SignedTerm(false, e)];
        if (!HasMinus(folded))
            return whole;
        var terms = e.Op switch
        {
            Op.Add
            or Op.Subtract when isFactor && (!ReadsSpecies(e) || IsOffset(e) || !CanExceed(Expr.Zero, folded, [])) =>
                whole,
            Op.Add => [.. Expand(e.Args[0], false), .. Expand(e.Args[1], false)],
            Op.Subtract =>
            [
                .. Expand(e.Args[0], false),
                .. Negated(Expand(e.Args[1], IsSum(e.Args[1]) && IsOffset(e.Args[1]))),
            ],
            Op.Negate => Negated(Expand(e.Args[0], isFactor)),
            Op.Multiply => Multiplied(Expand(e.Args[0], true), Expand(e.Args[1], true)) ?? whole,
            Op.Divide when Fold(e.Args[1]) is { IsConstant: true, Value: < 0 } divisor => Negated(
                Expand(e.Args[0] / -divisor, isFactor)
            ),
            Op.Divide => Expand(e.Args[0], true).ConvertAll(term => term with { Value = term.Value / e.Args[1] }),
            Op.If =>
            [
                .. Expand(e.Args[1], isFactor)
                    .ConvertAll(term =>
                        term with
                        {
                            Value = term.Value.Is(0) ? Expr.Zero : Expr.If(e.Args[0], term.Value, Expr.Zero),
                        }
                    ),
                .. Expand(e.Args[2], isFactor)
                    .ConvertAll(term =>
                        term with
                        {
                            Value = term.Value.Is(0) ? Expr.Zero : Expr.If(e.Args[0], Expr.Zero, term.Value),
                        }
                    ),
            ],
            _ => whole,
        };
        return terms.Count > MostTerms || !terms.Exists(term => term.IsNegative) ? whole : terms;
    }

    private static bool IsSum(Expr e) => e.Op is Op.Add or Op.Subtract;

    private static List<SignedTerm> Negated(List<SignedTerm> terms) =>
        terms.ConvertAll(term => term with { IsNegative = !term.IsNegative });

    private List<SignedTerm>? Multiplied(List<SignedTerm> a, List<SignedTerm> b)
    {
        if (a.Count * b.Count > MostTerms)
            return null;
        Spend(AllocationCost * a.Count * b.Count);
        var product = new List<SignedTerm>();
        foreach (var x in a)
            product.AddRange(b.ConvertAll(y => new SignedTerm(x.IsNegative != y.IsNegative, x.Value * y.Value)));
        return product;
    }

    /// <summary>
    /// Whether a sum counts molecules or free places, as N - X, X - 1, T - A - 2*D and 1 - X/K do: it has a part without
    /// species, and no rate constant on any species.
    /// </summary>
    private bool IsOffset(Expr sum)
    {
        var parts = new List<Expr>();
        Flatten(sum, parts);
        bool isFraction = parts.Exists(part => part.Is(1));
        return parts.Exists(part => !ReadsSpecies(part))
            && parts.TrueForAll(part => !ReadsSpecies(part) || IsCount(part, isFraction));
    }

    private static void Flatten(Expr e, List<Expr> parts)
    {
        if (!IsSum(e) && e.Op != Op.Negate)
            parts.Add(e);
        else
            Array.ForEach(e.Args, arg => Flatten(arg, parts));
    }

    private bool IsCount(Expr e, bool isFraction) =>
        e.Op switch
        {
            Op.Variable => true,
            Op.Add => IsCount(e.Args[0], isFraction) && IsCount(e.Args[1], isFraction),
            Op.Divide => (e.Args[1].IsConstant || (isFraction && !ReadsSpecies(e.Args[1])))
                && IsCount(e.Args[0], isFraction),
            Op.Multiply => (IsWhole(e.Args[0]) && IsCount(e.Args[1], isFraction))
                || (IsWhole(e.Args[1]) && IsCount(e.Args[0], isFraction)),
            _ => false,
        };

    private static bool IsWhole(Expr e) => e.IsConstant && e.Value == Math.Floor(e.Value);

    private bool ReadsSpecies(Expr e)
    {
        Spend(e.Size);
        return e.Reads(index => index < 0 ? resolver.Placeholders[-index - 1].IsSpecies : index < speciesCount);
    }

    private Expr Fold(Expr written)
    {
        Spend(4L * written.Size);
        return written.Substitute(index => index < 0 ? resolver.Placeholders[-index - 1].Value : Expr.Variable(index));
    }

    /// <summary>Searches whole states that hold the <paramref name="present"/> molecules for one where a is above b.</summary>
    private bool CanExceed(Expr a, Expr b, Term[] present)
    {
        var read = new HashSet<int>();
        CollectVariables(a, read);
        CollectVariables(b, read);
        uint random = 1;
        double Draw() => ProbeValues[((random = (random * 1664525) + 1013904223) >> 16) % ProbeValues.Length];
        for (int probe = 0; probe < Probes; probe++)
        {
            Spend((long)a.Size + b.Size + present.Length);
            // First all counts alike, then each absent in turn, then mixtures.
            int place = ProbeValues.Length;
            foreach (int index in read)
            {
                state[index] =
                    index >= speciesCount && probe % 2 == 0 ? parameters[index - speciesCount].Initial
                    : probe < ProbeValues.Length ? ProbeValues[probe]
                    : probe < ProbeValues.Length + read.Count ? (probe == place ? 0 : Plenty)
                    : Draw();
                place++;
            }
            foreach (var term in present)
                state[term.Species] = Math.Max(state[term.Species], term.Count);
            double time = Draw(),
                x = a.Evaluate(state, time),
                y = b.Evaluate(state, time);
            if (x - y > RoundingError * Math.Abs(x))
                return true;
        }
        return false;
    }

    private static void CollectVariables(Expr e, HashSet<int> found)
    {
        if (e.Op == Op.Variable)
            found.Add(e.Index);
        foreach (var arg in e.Args)
            CollectVariables(arg, found);
    }

    private void Spend(long work)
    {
        if ((steps += work) > Limits.SplittingSteps)
            throw Limits.Exceeded(
                line,
                "operations in separating forward from backward rates",
                Limits.SplittingSteps,
                "Simplify the laws, or write each direction as its own reaction."
            );
    }

    private sealed record SignedTerm(bool IsNegative, Expr Value);

    private sealed class Side(Term[] own, Term[] opposite)
    {
        private readonly HashSet<int> ownSpecies = [.. own.Select(term => term.Species)];
        private readonly HashSet<int> oppositeSpecies = [.. opposite.Select(term => term.Species)];
        private readonly HashSet<int> consumed =
        [
            .. Stoichiometry.Change(own, opposite).Where(term => term.Count < 0).Select(term => term.Species),
        ];

        /// <summary>Whether a term can be a rate from this side: it stops without what that consumes, and needs nothing that only the other side has.</summary>
        public bool Drives(Expr term) =>
            (consumed.Count == 0 || ZeroProof.IsZero(term, consumed.Contains)) && CanRunAlone(term);

        public bool CanRunAlone(Expr term) =>
            !ZeroProof.IsZero(term, index => oppositeSpecies.Contains(index) && !ownSpecies.Contains(index));
    }
}
