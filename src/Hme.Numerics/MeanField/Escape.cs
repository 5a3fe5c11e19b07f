using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>Asks whether chance can take a network off the course that its rate equations predict.</summary>
internal static class Escape
{
    /// <summary>Below this count, chance and not the rate equations decides when a species takes off.</summary>
    public const double FewCopies = 30;

    /// <summary>A smaller count is a species that was never made.</summary>
    private const double Absent = 1e-12;

    /// <summary>Growth is measured over this multiple of the time elapsed, and must gain the second factor in it.</summary>
    private const double LookAhead = 100;

    private const double Growth = 100;

    private const int StatesChecked = 24;

    /// <summary>
    /// The distance in standard deviations that is passed with less than the given chance in so many relaxation times. A
    /// Gaussian's exponent is halved, since a network's tails may be heavier.
    /// </summary>
    public static double Deviations(double relaxations, double chance) =>
        2 * Math.Sqrt(Math.Log((1 + relaxations) / chance));

    /// <summary>Whether moving each count, or all together, by so many standard deviations leads to the same attractor.</summary>
    /// <param name="basins">The network's basins.</param>
    /// <param name="state">The mean counts.</param>
    /// <param name="fano">Each count's variance over its mean.</param>
    /// <param name="deviations">See <see cref="Deviations"/>.</param>
    public static bool IsBounded(Basins basins, double[] state, double[] fano, double deviations)
    {
        var own = basins.FollowMoved(state, state);
        for (int moved = -1; moved < state.Length; moved++)
        {
            foreach (int sign in (int[])[-1, 1])
            {
                // The square root of a count has the same spread at all sizes.
                var target = new double[state.Length];
                for (int i = 0; i < target.Length; i++)
                {
                    double root = Math.Max(0, Math.Sqrt(state[i]) + (sign * deviations * Math.Sqrt(fano[i]) / 2));
                    target[i] = moved < 0 || moved == i ? Math.Round(root * root) : double.NaN;
                }
                if (!basins.FollowMoved(state, target).EndsLike(own))
                    return false;
            }
        }
        return true;
    }

    /// <summary>A species that multiplies while it has few copies, or −1.</summary>
    public static int GrowsFromFewCopies(RateEquations equations, Trajectory trajectory, double end)
    {
        for (
            int step = 1;
            step < trajectory.Count && trajectory[step - 1].Time < end;
            step += 1 + (step * 4 / StatesChecked)
        )
        {
            var (time, state) = trajectory[step];
            var few = new List<int>();
            for (int i = 0; i < state.Length; i++)
            {
                if (state[i] is > Absent and < FewCopies && !equations.Held[i])
                    few.Add(i);
            }
            if (few.Count > 0 && Unstable(equations, state, few, LookAhead * time) is >= 0 and var species)
                return species;
        }
        return -1;
    }

    /// <summary>Compares the linearised propagator of some species over a span with that over twice the span.</summary>
    private static int Unstable(RateEquations equations, double[] state, List<int> few, double span)
    {
        var jacobian = equations.Jacobian(state);
        var power = new SmallMatrix(few.Count);
        for (int i = 0; i < few.Count; i++)
        {
            for (int k = 0; k < few.Count; k++)
                power[i, k] = jacobian[few[i], few[k]];
        }

        // Over more relaxation times than this, rounding would make a conserved total grow.
        double length = Math.Min(span * power.LargestMagnitude, 1e9);
        if (length == 0)
            return -1;
        int squarings = 12 + (int)Math.Max(0, Math.Log2(length * few.Count));
        equations.Work.Spend(squarings * (100 + (0.4 * Math.Pow(few.Count, 3))));
        power = power.Times(Math.ScaleB(length / power.LargestMagnitude, -squarings)).AddIdentity(1);
        double before = 1;
        for (int k = 0; k <= squarings; k++)
        {
            before = power.LargestMagnitude;
            power *= power;
            if (power.LargestMagnitude > 1e100)
                break;
        }
        if (!(power.LargestMagnitude > Growth * Math.Max(1, before)))
            return -1;
        int fastest = 0;
        for (int i = 1; i < few.Count; i++)
            fastest = power[i, i] > power[fastest, fastest] ? i : fastest;
        return few[fastest];
    }
}
