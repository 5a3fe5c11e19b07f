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
    private NestedDissection? order;
    private int[][]? jumpsOf;

    public int Size { get; } = size;

    public StateFormulas Formulas { get; } = new(points, size, species, work);

    public int[] Reaction { get; } = reaction;

    public bool HasOrder => order is not null;

    public NestedDissection Order
    {
        get
        {
            if (order is null)
                work.Spend(NestedDissection.WorkPerState * Size);
            return order ??= new(new(Size, source, target, new double[source.Length]), points, species);
        }
    }

    /// <summary>The generator at one time. A value that is no propensity counts as 0; <see cref="LawChecks"/> reports it.</summary>
    public Generator GeneratorAt(Laws laws, double time)
    {
        jumpsOf ??= JumpsByReaction(laws.Propensities.Length);
        var rates = new double[source.Length];
        for (int j = 0; j < jumpsOf.Length; j++)
            Scatter(Formulas.Evaluate(laws.Propensities[j], time), jumpsOf[j], rates, 0);
        var derivatives = new RateMatrix[laws.Derivatives.Length];
        for (int k = 0; k < derivatives.Length; k++)
            derivatives[k] = Derivative(laws.Derivatives[k], time);
        return new(new(Size, source, target, rates), derivatives);
    }

    private RateMatrix Derivative(Expr[] laws, double time)
    {
        var rates = new double[source.Length];
        for (int j = 0; j < laws.Length; j++)
        {
            if (!laws[j].Is(0))
                Scatter(Formulas.Evaluate(laws[j], time), jumpsOf![j], rates, double.NegativeInfinity);
        }
        return new(Size, source, target, rates);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(double[] values, int[] jumps, double[] rates, double least)
    {
        foreach (int e in jumps)
        {
            double value = values[source[e]] * (chance.Length > 0 ? chance[e] : 1);
            rates[e] = value > least && value < double.PositiveInfinity ? value : 0;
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
