using Hme.Numerics.MeanField;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>The chance that a stopped network ever stops, and the mean and standard deviation of the time among the paths that do.</summary>
/// <param name="Reach">The chance.</param>
/// <param name="Mean">The mean time; NaN if no path stops.</param>
/// <param name="StandardDeviation">Likewise.</param>
/// <param name="Lost">The chance of leaving the state set first, unless those paths are taken to grow without bound.</param>
/// <param name="Escapes">Whether they are.</param>
internal sealed record PassageMoments(
    double Reach,
    double Mean,
    double StandardDeviation,
    double Lost,
    bool Escapes = false
)
{
    /// <summary>The paths that leave the set may be this share of those that stop.</summary>
    private const double RelativeLoss = 1e-7;

    /// <summary>A small set goes on to this loss, since a rare trap may hold much of the mean.</summary>
    private const double SmallSetLoss = 1e-100;

    /// <summary>Until a state that stops is found, the set grows by so many orders of magnitude in probability at a time.</summary>
    private const double Deeper = 1e-30;

    /// <summary>With x the time spent in each state and h the chance of stopping from it, the moments are x·h and 2 x·(−Q)⁻¹h.</summary>
    /// <param name="states">The state set of the stopped network.</param>
    /// <param name="start">The start, after its events.</param>
    /// <param name="stopped">A formula that is 1 once the network has stopped.</param>
    /// <param name="condition">What stops it.</param>
    /// <param name="checks">Gets the states that were visited.</param>
    public static PassageMoments Of(StateSet states, StateVector start, Expr stopped, Expr condition, LawChecks checks)
    {
        var growth = new StateGrowth(states);
        var deadEnds = new DeadEnds(states.Network, condition);
        PassageMoments? before = null;
        while (true)
        {
            start = start.Widened(states.Count);
            var generator = states.Structure.GeneratorAt(Laws.Of(states.Network), 0);
            var matrix = generator.Matrix;
            var chain = new Absorption(states, generator, Ends(states, matrix, deadEnds), keepsTails: true);
            double[] occupation = chain.Moving(chain.Occupation(start)[0]);
            double[] chance = chain.Expectation(states.Structure.Formulas.Evaluate(stopped, 0));
            double[] time = chain.Expectation(chain.Moving(chance));
            double reach = Vectors.Dot(start[0], chance);
            double mean = Vectors.Dot(start[0], time) / reach;
            double square = 2 * Vectors.Dot(occupation, time) / reach;
            double lost = matrix.Leaving(occupation);
            if (!double.IsFinite(lost) || (reach > 0 && !double.IsFinite(square)))
                throw new OverBudgetException(BudgetKind.Precision);
            var moments = new PassageMoments(
                Math.Min(1, reach),
                mean,
                Math.Sqrt(Math.Max(0, square - (mean * mean))),
                lost + start.Lost
            );

            double allowed =
                reach == 0 ? Deeper * lost : RelativeLoss * reach * Math.Min(1, square / LongestSquare(time, chance));
            bool hasSettled = before is not null && states.Count >= DirectAccuracy.SmallSet && moments.IsNear(before);
            if (lost > allowed && hasSettled && CanGrowWithoutBound(states))
                moments = moments with { Lost = start.Lost, Escapes = true };
            allowed = states.Count < DirectAccuracy.SmallSet ? Math.Min(allowed, SmallSetLoss) : allowed;
            if (
                moments.Escapes
                || lost <= allowed
                || !growth.Grow(matrix, occupation, allowed, 0, double.PositiveInfinity)
            )
            {
                checks.Check(states, matrix, occupation, double.PositiveInfinity, 0);
                return moments;
            }
            before = moments;
        }
    }

    /// <summary>The states of every closed class that cannot be left, or from which the condition cannot come to hold.</summary>
    private static int[] Ends(StateSet states, RateMatrix matrix, DeadEnds deadEnds)
    {
        states.Work.Spend(15.0 * matrix.Jumps);
        var classes = new ClosedClasses(matrix);
        var leaks = new bool[classes.Count];
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (
                matrix.Target[e] == matrix.Size
                && matrix.Rate[e] > 0
                && classes.ClassOf[matrix.Source[e]] is >= 0 and var c
            )
                leaks[c] = true;
        }
        var isEnd = new bool?[classes.Count];
        var ends = new List<int>();
        for (int i = 0; i < matrix.Size; i++)
        {
            if (classes.ClassOf[i] is >= 0 and var c && (isEnd[c] ??= !leaks[c] || deadEnds.Holds(states[i])))
                ends.Add(i);
        }
        return [.. ends];
    }

    /// <summary>A path that left might have taken as long as the longest mean time from any state.</summary>
    private static double LongestSquare(double[] time, double[] chance)
    {
        double longest = double.Epsilon;
        for (int i = 0; i < time.Length; i++)
            longest = Math.Max(longest, chance[i] > 0 ? time[i] * time[i] / chance[i] : 0);
        return longest;
    }

    private static bool CanGrowWithoutBound(StateSet states)
    {
        var equations = new RateEquations(states.Network, 0, new bool[states.Species], states.Work);
        return Array.Exists(equations.Follow(states[states.Count - 1].ToArray()).Grows, grows => grows);
    }

    private bool IsNear(PassageMoments other) =>
        Math.Abs(Reach - other.Reach) < RelativeLoss * Reach
        && Math.Abs(Mean - other.Mean) + Math.Abs(StandardDeviation - other.StandardDeviation) <= RelativeLoss * Mean;
}
