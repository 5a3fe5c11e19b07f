using Hme.Numerics.Model;

namespace Hme.Numerics.MeanField;

/// <summary>
/// Looks for the attractors and absorbing states that chance could take a network to. Probes are states far from a given
/// one that a run of reactions reaches; the rate equations are followed from each. This is a search, not a proof.
/// </summary>
internal sealed class Basins
{
    /// <summary>Probes go up to this many times a species' usual count, and to <see cref="LeastReach"/> at least.</summary>
    private const double Reach = 300;

    private const double LeastReach = 1e5;

    /// <summary>Species that are probed one by one; in a larger network the rest share the random probes.</summary>
    private const int MaxSingles = 24;

    private const int RandomProbes = 8;

    private readonly RateEquations equations;

    public Basins(RateEquations equations, double[] start)
    {
        this.equations = equations;
        Home = equations.Follow(start);
        Attractors = [Home];
        foreach (double[] target in Targets(start))
        {
            double[] probe = Nearest(start, target);
            if (Probes.Exists(other => other.AsSpan().SequenceEqual(probe)))
                continue;
            Probes.Add(probe);
            var trajectory = equations.Follow(probe);
            if (!Attractors.Exists(trajectory.EndsLike))
                Attractors.Add(trajectory);
        }
    }

    /// <summary>The trajectory from the given state.</summary>
    public Trajectory Home { get; }

    /// <summary>One trajectory for each attractor found, <see cref="Home"/> first.</summary>
    public List<Trajectory> Attractors { get; }

    public List<double[]> Probes { get; } = [];

    /// <summary>The squared distance on a logarithmic scale. A count that is not a number may be anything.</summary>
    public static double Distance(double[] state, double[] target)
    {
        double sum = 0;
        for (int i = 0; i < target.Length; i++)
            sum += Distance(state[i], target[i]);
        return sum;
    }

    /// <summary>Where the rate equations go from a state that was first moved towards a target, as far as reactions allow.</summary>
    public Trajectory FollowMoved(double[] state, double[] target) => equations.Follow(Nearest(state, target));

    private static double Distance(double count, double target) =>
        double.IsNaN(target) ? 0 : Math.Pow(Math.Log((1 + count) / (1 + target)), 2);

    /// <summary>All counts at 0 or high, each alone at 0 or high against the others, and some drawn between.</summary>
    private List<double[]> Targets(double[] start)
    {
        var high = new double[start.Length];
        for (int i = 0; i < high.Length; i++)
            high[i] = Math.Max(LeastReach, Reach * Math.Max(start[i], Home.Grows[i] ? 0 : Home.High[i]));
        List<double[]> targets = [new double[start.Length], high];
        for (int i = 0; i < Math.Min(start.Length, MaxSingles) && start.Length > 1; i++)
        {
            targets.Add(new double[start.Length]);
            targets[^1][i] = high[i];
            targets.Add((double[])start.Clone());
            targets[^1][i] = 0;
        }
        var random = new Random(1);
        for (int k = 0; k < RandomProbes; k++)
            targets.Add(Array.ConvertAll(high, top => Math.Floor(Math.Pow(top, random.NextDouble()))));
        return targets;
    }

    /// <summary>Fires, again and again, the reaction and the number of times that bring the state nearest to a target.</summary>
    public double[] Nearest(double[] start, double[] target)
    {
        double[] state = (double[])start.Clone();
        for (int move = 0; move < 60 + (4 * state.Length); move++)
        {
            equations.Work.Spend(600.0 * equations.Network.Reactions.Length);
            (Reaction? Reaction, double Times, double Gain) best = (null, 0, 1e-9);
            foreach (var reaction in equations.Network.Reactions)
            {
                for (
                    double times = 1, most = MostFirings(reaction, state);
                    most >= 1;
                    times = Math.Min(most, 3 * times)
                )
                {
                    double gain = Gain(reaction, times, state, target);
                    if (gain > best.Gain && CanRepeat(reaction, times, state))
                        best = (reaction, times, gain);
                    if (times == most || gain <= 0)
                        break;
                }
            }
            if (best.Reaction is null)
                break;
            Fire(best.Reaction, best.Times, state);
        }
        return state;
    }

    private double MostFirings(Reaction reaction, double[] state)
    {
        double most = 1e15;
        foreach (var term in reaction.Change)
        {
            if (term.Count < 0 && !equations.Held[term.Species])
                most = Math.Min(most, Math.Floor(state[term.Species] / -term.Count));
        }
        return most;
    }

    private double Gain(Reaction reaction, double times, double[] state, double[] target)
    {
        double gain = 0;
        foreach (var (species, change) in reaction.Change)
        {
            if (!equations.Held[species])
                gain +=
                    Distance(state[species], target[species])
                    - Distance(state[species] + (times * change), target[species]);
        }
        return gain;
    }

    /// <summary>Held species may have had any counts before, so where there are some the law is not asked.</summary>
    private bool CanRepeat(Reaction reaction, double times, double[] state)
    {
        if (Array.Exists(equations.Held, held => held))
            return true;
        bool CanFire(double[] at) =>
            reaction.CanFire(at) && (reaction.Law.ReadsTime || reaction.Law.Evaluate(at, equations.Time) > 0);
        double[] last = (double[])state.Clone();
        Fire(reaction, times - 1, last);
        return CanFire(state) && CanFire(last);
    }

    private void Fire(Reaction reaction, double times, double[] state)
    {
        foreach (var (species, change) in reaction.Change)
            state[species] += equations.Held[species] ? 0 : times * change;
    }
}
