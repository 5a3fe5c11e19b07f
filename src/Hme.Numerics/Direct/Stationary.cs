using System.Runtime.InteropServices;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// The limit of the exact equation as time grows, from a given start. An excursion that leaves the state set is dropped,
/// which is wrong for as long as it would have taken to come back: the error is the rate of leaving times the longest
/// time of return. That holds unless another basin lies outside, so the set grows until it holds every one that was found.
/// </summary>
/// <inheritdoc cref="Transient"/>
internal sealed class Stationary(StateSet states, ReactionNetwork network, Laws laws, DirectAccuracy accuracy)
{
    /// <summary>An anchor that is visited this much less than the mode makes the time of return needlessly long.</summary>
    private const double PoorAnchor = 30;

    /// <summary>While a basin is missing, the set grows by up to this many orders of magnitude in probability at a time.</summary>
    private const double Deeper = 1e-60;

    private readonly StateGrowth growth = new(states);
    private RequiredBasins? basins;

    /// <inheritdoc cref="ClosedClasses.ClassOf"/>
    private int[] classOf = [];

    public LawChecks Checks { get; } = new(network);

    /// <summary>Whether to search for basins outside the set. A linear network has only one.</summary>
    public bool LooksForBasins { get; } = accuracy.IsChecked && !LinearMoments.Applies(network);

    /// <summary>How often each state is visited in the limit, up to a factor for each class; a guess until the first solve.</summary>
    public double[] Visits { get; set; } = [];

    /// <summary>The longest expected time from any state to the likeliest one; infinite with several closed classes.</summary>
    public double LongestReturn { get; private set; }

    /// <summary>The limit, whose <see cref="StateVector.Lost"/> is the error.</summary>
    public StateVector Run(StateVector start)
    {
        for (bool mayAnchorAgain = true; ; )
        {
            start = start.Widened(states.Count);
            var generator = states.Structure.GeneratorAt(laws, 0);
            var matrix = generator.Matrix;
            var classes = states.Structure.ClassesOf(matrix);
            classOf = classes.ClassOf;
            var chain = new Absorption(states, generator, classes.MostVisited(Visits), accuracy.KeepsTails);
            // With one class, where the chain ends does not depend on the parameters.
            var approach = chain.Occupation(classes.Count == 1 ? start.WithoutDerivatives() : start);
            var excursions = chain.Excursions();
            var limit = Mix(chain, approach, excursions);
            Visits = new double[matrix.Size];
            Vectors.Multiply(Visits, excursions[0], matrix.Outflow);

            double[] weight = LossWeights(chain, approach, limit);
            double error = matrix.Leaving(weight);
            double allowed = accuracy.LossFor(matrix.Size);
            bool isMissing = error <= allowed && (HasUnseenReaction(matrix, limit) || MissesBasin(matrix, limit));
            bool isPoor = !double.IsFinite(error) || (error > allowed && HasPoorAnchor(chain));
            mayAnchorAgain = !(isPoor && mayAnchorAgain);
            if (!mayAnchorAgain)
                continue;
            if (!double.IsFinite(error))
                throw new OverBudgetException(BudgetKind.Precision);
            double goal = isMissing ? Math.Min(allowed, Deeper * error) : allowed;
            if ((error > allowed || isMissing) && growth.Grow(matrix, weight, goal, 0, double.PositiveInfinity))
                continue;
            if (isMissing && CanLeave(matrix))
                throw new OverBudgetException(BudgetKind.Precision);
            limit.Values[limit.Size] = Math.Min(1, start.Lost + error);
            if (!accuracy.IsChecked)
                return limit;
            Checks.Check(states, matrix, chain.Moving(approach[0]), double.PositiveInfinity, 0);
            Checks.Check(states, matrix, limit[0].ToArray(), 1 / (1e-300 + Vectors.Dot(limit[0], matrix.Outflow)), 0);
            return limit;
        }
    }

    /// <summary>Weighs each class's stationary distribution by the chance of ending in that class.</summary>
    private StateVector Mix(Absorption chain, StateVector approach, StateVector excursions)
    {
        var limit = new StateVector(new double[excursions.Values.Length], excursions.Size);
        var times = excursions[0];
        double[] length = ByClass(chain, times);
        var byTime = new double[length.Length];
        var byOwn = new double[length.Length];
        for (int block = 0; block < limit.Blocks; block++)
        {
            var own = excursions[block];
            double[] change = ByClass(chain, own);
            for (int c = 0; c < length.Length; c++)
            {
                double chance = block < approach.Blocks ? approach[block][chain.Anchors[c]] : 0;
                byOwn[c] = block == 0 ? 0 : approach[0][chain.Anchors[c]] / length[c];
                byTime[c] = (chance - (byOwn[c] * change[c])) / length[c];
            }
            var mixed = limit[block];
            for (int i = 0; i < mixed.Length; i++)
            {
                if (classOf[i] is >= 0 and var c)
                    mixed[i] = (byTime[c] * times[i]) + (byOwn[c] * own[i]);
            }
        }
        return limit;
    }

    private double[] ByClass(Absorption chain, ReadOnlySpan<double> values)
    {
        var sums = new double[chain.Anchors.Length];
        for (int i = 0; i < values.Length; i++)
        {
            if (classOf[i] >= 0)
                sums[classOf[i]] += values[i];
        }
        return sums;
    }

    /// <summary>What a unit of rate out of each state adds to the error: on the way to a class, and within it.</summary>
    private double[] LossWeights(Absorption chain, StateVector approach, StateVector limit)
    {
        var ones = new double[limit.Size];
        Array.Fill(ones, 1);
        double[] returning = chain.Expectation(chain.Moving(ones));
        double slowest = accuracy.IsChecked ? SlowestStepBack(chain) : 0;
        LongestReturn =
            chain.Anchors.Length == 1 ? Math.Max(slowest, Vectors.Largest(returning)) : double.PositiveInfinity;
        var longest = new double[chain.Anchors.Length];
        Array.Fill(longest, slowest);
        double[] outflow = chain.Generator.Matrix.Outflow;
        for (int i = 0; i < limit.Size; i++)
        {
            if (classOf[i] is >= 0 and var c && outflow[i] > 0)
                longest[c] = Math.Max(longest[c], Math.Max(returning[i], 1 / outflow[i]));
        }
        double[] weight = chain.Moving(approach[0]);
        for (int i = 0; i < limit.Size; i++)
        {
            if (classOf[i] is >= 0 and var c)
                weight[i] += longest[c] * limit.Values[i];
        }
        return weight;
    }

    /// <summary>
    /// The longest wait for a species to move from one of its counts towards its anchor's, at the best rate that the set has
    /// for that. The times of return miss it where the set holds only a rim of a long-lived state, since paths soon leave that.
    /// </summary>
    private double SlowestStepBack(Absorption chain)
    {
        var matrix = chain.Generator.Matrix;
        int[] reaction = states.Structure.Reaction;
        var fastest = new Dictionary<long, double>();
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (classOf[matrix.Source[e]] is not (>= 0 and var c) || matrix.Rate[e] == 0)
                continue;
            foreach (var (species, change) in network.Reactions[reaction[e]].Change)
            {
                double count = states[matrix.Source[e]][species];
                if (change * (states[chain.Anchors[c]][species] - count) <= 0)
                    continue;
                long key = ((long)count * states.Species) + species;
                ref double rate = ref CollectionsMarshal.GetValueRefOrAddDefault(fastest, key, out _);
                rate = Math.Max(rate, matrix.Rate[e]);
            }
        }
        return fastest.Count == 0 ? 0 : 1 / fastest.Values.Min();
    }

    private bool MissesBasin(RateMatrix matrix, StateVector limit)
    {
        double leaving = matrix.Leaving(limit[0]);
        if (!LooksForBasins || leaving == 0)
            return false;
        int likeliest = 0;
        for (int i = 0; i < limit.Size; i++)
            likeliest = limit.Values[i] > limit.Values[likeliest] ? i : likeliest;
        basins ??= new(states, network, states[likeliest].ToArray());
        return !basins.AreAllIn(leaving / accuracy.Loss);
    }

    private bool HasPoorAnchor(Absorption chain)
    {
        for (int i = 0; i < Visits.Length; i++)
        {
            if (classOf[i] is >= 0 and var c && Visits[i] > PoorAnchor * Visits[chain.Anchors[c]])
                return true;
        }
        return false;
    }

    /// <summary>Whether some reaction fires in the limit, and only ever out of the set: nothing is known of where it leads.</summary>
    private bool HasUnseenReaction(RateMatrix matrix, StateVector limit)
    {
        var leaves = new bool[network.Reactions.Length];
        var stays = new bool[network.Reactions.Length];
        int[] reaction = states.Structure.Reaction;
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (matrix.Rate[e] * limit.Values[matrix.Source[e]] > 0)
                (matrix.Target[e] == matrix.Size ? leaves : stays)[reaction[e]] = true;
        }
        for (int j = 0; j < leaves.Length; j++)
        {
            if (leaves[j] && !stays[j])
                return true;
        }
        return false;
    }

    private bool CanLeave(RateMatrix matrix)
    {
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (matrix.Rate[e] > 0 && states.LeadsToCandidate(e))
                return true;
        }
        return false;
    }
}
