using Hme.Numerics.MeanField;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>What the rate equations say of a problem: how soon it settles, whether it grows, and how many states it needs.</summary>
internal sealed class MeanFieldSurvey
{
    /// <summary>The nominal seconds that one search of the rate equations may take.</summary>
    private const double Seconds = 3;

    /// <summary>A time this many settling times away is far.</summary>
    private const double FarAway = 8;

    private const double StiffRelaxations = 1000;

    private const double FewJumps = 30_000;

    /// <summary>A Poisson count takes values within about this many standard deviations, both sides together.</summary>
    private const double Deviations = 8;

    private readonly SolveContext context;
    private bool? hasOneAttractor;
    private double? likelyStates;
    private double? jumpsPerPath;

    public MeanFieldSurvey(SolveContext context)
    {
        this.context = context;
        Start = MeanOf(context.Network, context.Problem.Start);
        Home = WithinBudget(() => Equations(0).Follow(Start));
    }

    public double[] Start { get; }

    /// <summary>The trajectory from the start; null if it was too dear.</summary>
    public Trajectory? Home { get; }

    public bool IsAutonomous => !context.Network.ReadsTime;

    public bool IsFar =>
        context.Problem.AsksForLimit
        || (
            !context.IsShortSpan
            && IsAutonomous
            && Home is { IsSettled: true }
            && context.Problem.End > FarAway * Home.SettlingTime(1)
        );

    /// <summary>Whether all that was probed comes to rest at one point, in a time that the tolerance cannot tell from none.</summary>
    public bool SettlesEarly =>
        IsAutonomous
        && context.Network.Events.Length == 0
        && Home is { IsSettled: true }
        && context.Problem.FiniteTimes is [.., var last]
        && last * context.Options.Tolerance > FarAway * Home.SettlingTime(1)
        && HasOneAttractor;

    /// <summary>Whether a search of the basins ended, and found only that of the start.</summary>
    public bool HasOneAttractor =>
        hasOneAttractor ??= WithinBudget(() => new Basins(Equations(0), Start)) is { Attractors.Count: 1 };

    /// <summary>Whether some part of the network, if not all of it, settles long before the end.</summary>
    public bool IsStiff =>
        !context.IsShortSpan && IsAutonomous && Home?.FastestRate * context.Problem.End > StiffRelaxations;

    /// <summary>About how many states the exact equation needs if counts spread as Poisson counts do; NaN if unknown.</summary>
    public double LikelyStates => likelyStates ??= StatesOf(context.Part.Species);

    /// <summary>About how many jumps a path takes; NaN if the rate equations cannot tell.</summary>
    public double JumpsPerPath => jumpsPerPath ??= CountJumps();

    /// <summary>Whether paths, and steps of the moments, take only milliseconds.</summary>
    public bool HasFewJumps => JumpsPerPath < FewJumps;

    /// <summary>Fewer states than this cannot be enough.</summary>
    public double LeastStates => IsAutonomous && context.Network.Events.Length == 0 ? LikelyStates / 30 : 0;

    /// <summary>Returns null if the search runs out of work.</summary>
    public static T? WithinBudget<T>(Func<T> search)
        where T : class
    {
        try
        {
            return search();
        }
        catch (OverBudgetException)
        {
            return null;
        }
    }

    public RateEquations Equations(double time, bool[]? held = null) =>
        new(context.Network, time, held ?? new bool[Start.Length], context.Meter(Seconds));

    /// <exception cref="SolveException">A species grows without bound. Events may stop that, so with them nothing is known.</exception>
    public void RequireLimit()
    {
        var network = context.Network;
        if (network.Events.Length > 0 || Array.IndexOf(Home?.Grows ?? [], true) is not (>= 0 and var species))
            return;

        // A law of the wrong sign lets a species grow too, and is the fault to name.
        for (int step = 0; step < Home!.Count; step++)
        {
            double[] state = Array.ConvertAll(Home[step].State, Math.Round);
            if (
                Array.Find(network.Reactions, r =>
                    r.CanFire(state) && r.Law.Evaluate(state, 0) < -Counts.NegativeSlack
                ) is
                { } faulty
            )
                throw new ModelException(Counts.BadPropensity(network, faulty, state, Home[step].Time));
        }
        throw new SolveException(
            $"'{network.Species[species].Name}' grows without bound, so the network has no limit. Give finite times, or leave it and all that it feeds out of --species."
        );
    }

    /// <summary>The states in a tube along the trajectory of some species.</summary>
    public double StatesOf(int[] species)
    {
        if (Home is null)
            return double.NaN;
        int[] bounds = Bounds.Widths(context.NewPlan([]));
        var axes = new List<(Axis Axis, double Length)>();
        foreach (int i in species)
        {
            var (low, high) = Home.RangeUntil(i, context.Problem.End);
            double width = Math.Min(1 + (Deviations * Math.Sqrt(high)), bounds[i] > 0 ? bounds[i] : double.MaxValue);
            axes.Add((new(context.Network.Species[i].Name, width, 1), 1 + ((high - low) / width)));
        }
        axes.Sort((a, b) => a.Axis.CompareTo(b.Axis));

        // The narrowest counts become the axes, and conservation laws give the rest.
        var partition = new Partition(context.NewPlan([.. axes.ConvertAll(axis => axis.Axis.Name)]));
        double states = 1;
        double length = 1;
        for (int k = 0; k < partition.Axes; k++)
        {
            var (axis, own) = axes.Find(a => a.Axis.Name == partition.Names[partition.Leader(k)]);
            states *= axis?.Width ?? 1;
            length = Math.Max(length, own);
        }
        return states * length;
    }

    private double CountJumps()
    {
        if (Home is null || !IsAutonomous || context.Network.Events.Length > 0 || context.Problem.AsksForLimit)
            return double.NaN;
        var equations = Equations(0);
        double end = context.Problem.End;
        double jumps = 0;
        for (int step = 0; step < Home.Count && Home[step].Time < end; step++)
        {
            double until = step + 1 < Home.Count ? Math.Min(end, Home[step + 1].Time) : end;
            jumps += equations.TotalRate(Home[step].State) * (until - Home[step].Time);
        }
        return jumps;
    }

    private static double[] MeanOf(ReactionNetwork network, StartDistribution start)
    {
        double[] mean = network.InitialState();
        for (int k = 0; k < start.PoissonSpecies.Length; k++)
            mean[network.IndexOf(start.PoissonSpecies[k])] = start.PoissonMeans[k];
        for (int k = 0; k < start.TableSpecies.Length; k++)
        {
            double sum = 0;
            for (int row = 0; row < start.States.Length; row++)
                sum += start.Probabilities[row] * start.States[row][k];
            mean[network.IndexOf(start.TableSpecies[k])] = sum;
        }
        return mean;
    }
}
