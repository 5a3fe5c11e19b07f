using Hme.Numerics.Boxes;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>Predicts the size and the work of the exact equation from the states that the pilot's paths pass through.</summary>
internal static class ExactCosts
{
    /// <summary>States are counted in cells this many Poisson deviations wide.</summary>
    private const double CellDeviations = 3;

    /// <summary>Along an axis of no more values, each value is a cell.</summary>
    private const double Narrow = 8;

    // Nominal seconds and factors, fitted to the solver's counted work. The benchmark's `planner` command checks the choices.
    private const double TailsPerAxis = 1.4;
    private const double SecondsPerJump = 0.6e-9;
    private const double SecondsPerState = 6e-6;
    private const double SecondsPerStateAndFace = 8e-8;
    private const double VaryingRates = 4;
    private const double SecondsToAdd = 1e-6;
    private const double SeriesOverBox = 2;
    private const double LeastByFactors = 3e-3;
    private const double SecondsOfLargeSet = 0.03;
    private const double ShareOfLargeSet = 0.3;
    private const double SecondsPerOutput = 5e-9;
    private const double BoxSteps = 8;
    private const double BoxShare = 0.7;
    private const double CornersPerAxis = 2;
    private const double DriftAtEdges = 1.5;

    /// <summary>A box that has come this share of the way shows its own pace.</summary>
    private const double TellingShare = 0.25;

    /// <summary>Beyond this many states the direct solver is not tried first for a far time.</summary>
    private const double MostStatesTriedFirst = 3e5;

    /// <summary>The nominal seconds to give the direct solver for a far time, when only the rate equations are known.</summary>
    public static double WorthTrying(double states) =>
        states > MostStatesTriedFirst ? 0 : Math.Clamp(1e-4 * (double.IsNaN(states) ? 0 : states), 0.5, 4);

    /// <summary>The nominal seconds that each solver still needs; infinite for one that cannot finish.</summary>
    public static (double Directly, double OnBox) Predict(SolveContext context)
    {
        const double Never = double.PositiveInfinity;
        var pilot = context.Pilot;
        if (!pilot.IsComplete)
            return (Never, Never);
        int[] axes = Axes(context);
        double states = Math.Max(context.Exact.Direct.States, States(pilot, axes));
        if (states > ExactEquation.MaxStates(context))
            return (Never, Never);
        double rate = 0;
        foreach (var sampled in pilot.States)
            rate = Math.Max(rate, sampled.Rates.Sum());
        double directly = Math.Max(Directly(context, axes, states, rate), context.Exact.Direct.Seconds);
        double onBox = context.Exact.Box.MayFinish ? OnBox(context, axes, states, rate) : Never;
        context.Log.Add(
            FormattableString.Invariant(
                $"exact equation: {states:G2} states and {Math.Min(directly, onBox):G2} s predicted"
            )
        );
        return (directly, onBox);
    }

    /// <summary>The states that carry probability at the time when they are most, and the share of those at an average time.</summary>
    public static (double States, double Share) Window(SolveContext context)
    {
        var pilot = context.Pilot;
        int[] axes = Axes(context);
        double largest = 0;
        double mean = 0;
        for (int t = 1; t < pilot.Times.Length; t++)
        {
            double box = 1;
            foreach (int axis in axes)
                box *= 1 + pilot.SpanAt(t, axis);
            largest = Math.Max(largest, box);
            mean += box * (pilot.Times[t] - pilot.Times[t - 1]) / pilot.Times[^1];
        }
        return (States(pilot, axes), largest > 0 ? mean / largest : 1);
    }

    /// <summary>The nominal seconds of the direct solver by a series, given what that costs the box solver for each state.</summary>
    public static double BySeries(double states, double onBox) => states * (SecondsToAdd + (SeriesOverBox * onBox));

    /// <summary>The same by rational exponentials. A large set usually takes only a share of what <see cref="ByFactors"/> allows for.</summary>
    public static double ByFactorsInAll(double states, double face, int outputs)
    {
        double seconds = states * ByFactors(face, outputs);
        return LeastByFactors + Math.Min(seconds, SecondsOfLargeSet + (ShareOfLargeSet * seconds));
    }

    /// <summary>The nominal seconds for each state of rational exponentials, given the states in a plane across the longest axis.</summary>
    public static double ByFactors(double face, int outputs) =>
        (SecondsPerState + (SecondsPerStateAndFace * face * (1 + (face / 500)))) * (1 + (0.3 * Math.Log10(outputs)));

    /// <summary>The narrowest counts that fix all others.</summary>
    public static int[] Axes(SolveContext context)
    {
        var pilot = context.Pilot;
        string[] names = [.. Enumerable.Range(0, pilot.High.Length).OrderBy(pilot.Width).Select(context.NameOf)];
        var partition = new Partition(context.NewPlan(names));
        return
        [
            .. Enumerable.Range(0, partition.Axes).Select(k => context.CountOf(partition.Names[partition.Leader(k)])),
        ];
    }

    private static double Directly(SolveContext context, int[] axes, double states, double rate)
    {
        var pilot = context.Pilot;
        double longest = 1;
        foreach (int axis in axes)
            longest = Math.Max(longest, pilot.High[axis] - pilot.Low[axis] + pilot.Width(axis) - pilot.Span[axis]);
        double byJumps = SecondsPerJump * (1 + context.Network.Reactions.Length) * rate * context.Problem.End;
        double byFactors = ByFactors(states / longest, context.Problem.Times.Length);
        bool varies = !context.MeanField.IsAutonomous;
        double perState = varies ? VaryingRates * Math.Min(byJumps, 10 * byFactors) : Math.Min(byJumps, byFactors);
        double outputs = context.Problem.Times.Length * context.Problem.Reported.Length;
        return states * (perState + SecondsToAdd + (SecondsPerOutput * outputs));
    }

    /// <summary>A box's series takes terms for the spread of the jumps, and for each count that its edges drift.</summary>
    private static double OnBox(SolveContext context, int[] axes, double states, double rate)
    {
        var pilot = context.Pilot;
        var box = context.Exact.Box;
        double end = context.Problem.End;
        int wide = Array.FindAll(axes, axis => pilot.Width(axis) > Narrow).Length;
        double held = BoxShare * Math.Pow(CornersPerAxis, Math.Max(0, wide - 2)) * states;
        double byItsPace = box.SecondsLeft * Math.Max(1, held / Math.Max(1, box.States));
        if (box.Time > TellingShare * end)
            return byItsPace;
        var reactions = context.Network.Reactions;
        int[][] changes = Array.ConvertAll(reactions, r => Array.ConvertAll(axes, r.ChangeOf));
        double drift = 0;
        foreach (var sampled in pilot.States)
            drift = Math.Max(drift, Costs.Drift(changes, sampled.Rates));
        double steps = BoxSteps + context.Problem.Times.Length;
        double terms = (DriftAtEdges * drift * end) + (5 * Math.Sqrt(rate * end * steps));
        return Math.Max(byItsPace, BoxWork.Solve(held, reactions.Length, terms, steps) / WorkMeter.PerSecond);
    }

    /// <summary>Adds up the cells that paths visit, and allows for those that they missed as Good and Turing do.</summary>
    private static double States(PilotStatistics pilot, int[] axes)
    {
        var visits = new Dictionary<long, int>();
        double states = 0;
        int samples = 0;
        for (int t = 0; t < pilot.Times.Length; t++)
        {
            foreach (double[] state in pilot.StatesAt(t))
            {
                long cell = 0;
                double volume = 1;
                foreach (int axis in axes)
                {
                    bool isNarrow = pilot.High[axis] - pilot.Low[axis] < Narrow;
                    double place = Math.Floor(isNarrow ? state[axis] : 2 * Math.Sqrt(state[axis]) / CellDeviations);
                    cell = (cell * 1_000_003) + (long)place;
                    volume *= isNarrow ? 1 : TailsPerAxis * (place + 0.5) * CellDeviations * CellDeviations / 2;
                }
                visits[cell] = visits.GetValueOrDefault(cell) + 1;
                states += visits[cell] == 1 ? volume : 0;
                samples++;
            }
        }
        double unseen = visits.Values.Count(count => count == 1) / (1.0 + samples);
        return states / Math.Pow(1 - unseen, 2);
    }
}
