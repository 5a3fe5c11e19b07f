using System.Runtime.CompilerServices;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>A state set at one size, as arrays: all that does not change with time or with the parameters' values.</summary>
internal sealed class ChainStructure(
    int size,
    int species,
    double[] points,
    int[] source,
    int[] target,
    int[] reaction,
    double[] chance,
    WorkMeter work
)
{
    private readonly JumpPattern pattern = new(size, source, target, reaction);

    /// <summary>For each set of reactions that some parameter changes: their jumps, and each jump's place among those.</summary>
    private readonly Dictionary<string, (JumpPattern Pattern, int[] Places)> subsets = [];

    private NestedDissection? order;
    private ClosedClasses? classes;
    private int[][]? jumpsOf;

    /// <summary>The rates at some time of laws that vary. Those that do not read the time hold at all times.</summary>
    private (Expr[]? Laws, double[] Rates) lastVarying = (null, []);

    public int Size { get; } = size;

    public StateFormulas Formulas { get; } = new(BySpecies(points, size, species), size, work);

    public int[] Reaction { get; } = reaction;

    public bool HasOrder => order is not null;

    public NestedDissection Order
    {
        get
        {
            if (order is null)
                work.Spend(NestedDissection.WorkPerState * Size);
            return order ??= new(pattern, points, species);
        }
    }

    /// <summary>The generator at one time. A value that is no propensity counts as 0; <see cref="LawChecks"/> reports it.</summary>
    public Generator GeneratorAt(Laws laws, double time)
    {
        jumpsOf ??= JumpsByReaction(laws.Propensities.Length);
        bool isKnown = ReferenceEquals(lastVarying.Laws, laws.Propensities);
        double[] rates = isKnown ? [.. lastVarying.Rates] : new double[source.Length];
        for (int j = 0; j < jumpsOf.Length; j++)
        {
            if (!isKnown || laws.Propensities[j].ReadsTime)
                Scatter(Formulas.Evaluate(laws.Propensities[j], time), jumpsOf[j], null, rates, 0);
        }
        if (!isKnown && laws.ReadTime)
            lastVarying = (laws.Propensities, [.. rates]);
        var derivatives = new RateMatrix[laws.Derivatives.Length];
        for (int k = 0; k < derivatives.Length; k++)
            derivatives[k] = Derivative(laws.Derivatives[k], time);
        return new(new(pattern, rates), derivatives);
    }

    /// <summary>The closed classes of a generator on these states. They are kept for as long as the same rates are 0.</summary>
    public ClosedClasses ClassesOf(RateMatrix matrix)
    {
        if (classes?.HoldFor(matrix) ?? false)
            return classes;
        work.Spend(15.0 * matrix.Jumps);
        return classes = new(matrix);
    }

    private static double[][] BySpecies(double[] points, int size, int species)
    {
        var counts = new double[species][];
        for (int k = 0; k < species; k++)
        {
            double[] own = counts[k] = GC.AllocateUninitializedArray<double>(size);
            for (int i = 0; i < size; i++)
                own[i] = points[(i * species) + k];
        }
        return counts;
    }

    private RateMatrix Derivative(Expr[] laws, double time)
    {
        string key = new(Array.ConvertAll(laws, law => law.Is(0) ? '0' : '1'));
        if (!subsets.TryGetValue(key, out var subset))
        {
            var jumps = new List<int>();
            var places = new int[source.Length];
            for (int e = 0; e < places.Length; e++)
            {
                places[e] = jumps.Count;
                if (key[Reaction[e]] == '1')
                    jumps.Add(e);
            }
            subsets[key] = subset = (pattern.Subset([.. jumps]), places);
        }
        var rates = new double[subset.Pattern.Source.Length];
        for (int j = 0; j < laws.Length; j++)
        {
            if (!laws[j].Is(0))
                Scatter(Formulas.Evaluate(laws[j], time), jumpsOf![j], subset.Places, rates, double.NegativeInfinity);
        }
        return new(subset.Pattern, rates);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(double[] values, int[] jumps, int[]? places, double[] rates, double least)
    {
        foreach (int e in jumps)
        {
            double value = values[source[e]] * (chance.Length > 0 ? chance[e] : 1);
            rates[places is null ? e : places[e]] = value > least && value < double.PositiveInfinity ? value : 0;
        }
    }

    private int[][] JumpsByReaction(int reactions)
    {
        var counts = new int[reactions];
        foreach (int j in Reaction)
            counts[j]++;
        var lists = Array.ConvertAll(counts, count => new int[count]);
        for (int e = Reaction.Length - 1; e >= 0; e--)
            lists[Reaction[e]][--counts[Reaction[e]]] = e;
        return lists;
    }
}

/// <summary>Each reaction's propensity, and for each of some parameters its derivative.</summary>
internal sealed record Laws(Expr[] Propensities, Expr[][] Derivatives)
{
    public bool ReadTime => Array.Exists(Propensities, law => law.ReadsTime);

    public static Laws Of(ReactionNetwork network) => new(Array.ConvertAll(network.Reactions, r => r.Law), []);

    public Laws WithoutDerivatives() => this with { Derivatives = [] };
}
