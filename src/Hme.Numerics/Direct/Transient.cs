using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// Solves the exact equation up to finite times. Each stretch of time is solved on the state set as it is; if it loses
/// more than its share of probability, the set grows and the stretch is solved again.
/// </summary>
/// <param name="states">The state set, which may have been grown by an earlier solve.</param>
/// <param name="network">The network with today's values in its slots.</param>
/// <param name="laws">Its laws, and their derivatives if those of the probabilities are wanted.</param>
/// <param name="accuracy">What may be lost and what the steps may add.</param>
internal sealed class Transient(StateSet states, ReactionNetwork network, Laws laws, DirectAccuracy accuracy)
{
    /// <summary>Uniformization takes the run in this many stretches, so that growth repeats little of it.</summary>
    private const int Stretches = 12;

    private readonly StateGrowth growth = new(states);
    private readonly Exponentials exponentials = new(states, accuracy.TailsWorth);
    private (StateVector? Vector, double Time, int Next) saved;
    private Timeline? timeline;
    private PeriodSkipping? skipping;
    private double end;
    private double step = double.PositiveInfinity;

    public LawChecks Checks { get; } = new(network);

    /// <summary>The estimated error of the steps so far.</summary>
    public double StepError { get; private set; }

    /// <inheritdoc cref="Exponentials.UsedRational"/>
    public bool UsedRational => exponentials.UsedRational;

    public bool IsPeriodic => skipping?.Period is not null;

    public long Steps { get; private set; }

    public List<WindowSample> History { get; } = [];

    /// <summary>Told the time reached.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>The time up to which the equation has been solved.</summary>
    public double Time => saved.Time;

    /// <summary>
    /// Shows <paramref name="reached"/> the vector at each time; again for the same time if the set had to grow. After the
    /// budget has run out, a second call goes on from where the first ended.
    /// </summary>
    public void Run(StateVector start, double[] times, Action<int, StateVector> reached)
    {
        end = times[^1];
        timeline ??= Timeline.Of(network, end);
        // Skipping keeps no relative accuracy in the tails.
        if (network.ReadsTime && !accuracy.KeepsTails)
            skipping ??= new(new(network, timeline, end), timeline, (accuracy.VaryingSteps + accuracy.Loss) / end);
        var vector = saved.Vector ?? start.AfterEvents(states, null, 0, 0);
        int next = saved.Next;
        for (double now = saved.Time; next < times.Length; )
        {
            saved = (vector, now, next);
            if (times[next] <= now)
            {
                reached(next++, vector);
                continue;
            }
            if (skipping is not null)
            {
                (vector, now, StepError) = skipping.Skip(vector, now, StepError, times[next]);
                saved = (vector, now, next);
                if (times[next] <= now)
                    continue;
            }
            double change = timeline.NextSwitch(now);
            double stop = Math.Min(Math.Min(end, change), skipping?.NextStop ?? end);
            if (Varies(now, stop))
                (vector, now) = MagnusStep(vector, now, Math.Min(Math.Min(stop, times[next]), timeline.NextStop(now)));
            else
                (vector, now) = Stretch(vector, now, stop, times, next, reached);
            while (times[next] < now)
                next++;
            if (now == change)
                vector = vector.AfterEvents(states, Math.BitDecrement(now), now, Allowed(0, vector.Size) / Negligible);
            if (History.Count == 0 || now >= History[^1].Time + (end / 200))
                History.Add(new(now, states.Count));
            Progress?.Invoke(now);
        }
    }

    /// <summary>Events drop states with so small a part of the loss allowed that thousands of them add up to little.</summary>
    private double Negligible => 1e4 * states.Count;

    /// <summary>The loss allowed up to a time. Some is allowed from the start, for the first transient.</summary>
    private double Allowed(double time, int size) => accuracy.LossFor(size) * (0.1 + (0.9 * time / end));

    private bool Varies(double from, double to) =>
        Array.Exists(laws.Propensities, law => VariesBetween(law, from, Math.BitDecrement(to)));

    private static bool VariesBetween(Expr formula, double from, double to) =>
        formula.ReadsTime
        && (
            formula.ReadsVariables
                ? Array.Exists(formula.Args, arg => VariesBetween(arg, from, to))
                : !Interval.Of(formula, [], [], new(from, to)).IsPoint
        );

    /// <summary>Goes towards <paramref name="stop"/> with constant rates, past any number of output times.</summary>
    private (StateVector Vector, double Time) Stretch(
        StateVector start,
        double from,
        double stop,
        double[] times,
        int next,
        Action<int, StateVector> reached
    )
    {
        for (bool showsAll = false; ; )
        {
            start = start.Widened(states.Count);
            var generator = states.Structure.GeneratorAt(laws, from);
            int last = next;
            while (last < times.Length && times[last] < stop)
                last++;
            bool isExplicit = exponentials.PrefersUniformization(generator, stop - from, 1 + last - next);
            bool isSmall = states.Count < DirectAccuracy.SmallSet;
            double to = isExplicit && !isSmall && stop - from > 1.5 * end / Stretches ? from + (end / Stretches) : stop;
            var spans = new List<double>();
            for (int k = next; k < last && times[k] < to; k++)
                spans.Add(times[k] - from);
            spans.Add(to - from);
            int size = states.Count;
            bool hasSkipped = false;
            void Show(int k, double[] values)
            {
                // A vector that has lost too much will most likely be solved for again.
                hasSkipped |= !showsAll && Math.Abs(values[size]) > Allowed(to, size) + start.Lost;
                if (k + 1 < spans.Count && !hasSkipped)
                    reached(next + k, new(values, size));
            }
            double tolerance = accuracy.StepsFor(size) * (to - from) / end;
            var result = exponentials.Run(generator, start.Values, [.. spans], tolerance, isExplicit, Show);
            if (!Accept(start, result, generator.Matrix, from, to))
                continue;
            if (!hasSkipped || spans.Count == 1)
                return (new(result.End, size), to);
            showsAll = true;
        }
    }

    /// <summary>One step with rates that vary, checked against two of half its length.</summary>
    private (StateVector Vector, double Time) MagnusStep(StateVector start, double from, double stop)
    {
        while (true)
        {
            start = start.Widened(states.Count);
            double to = stop - from < 1.1 * step ? stop : from + step;
            double middle = (from + to) / 2;
            if (!(middle > from))
                throw new OverBudgetException(BudgetKind.Precision);
            double tolerance =
                accuracy.VaryingSteps * Math.Max(to - from, 1e-4 * (skipping?.Period?.Length ?? end)) / end;
            double series = Math.Min(0.01 * tolerance, accuracy.StepsFor(start.Size));
            var first = exponentials.Magnus(laws, start.Values, from, middle, series);
            var second = exponentials.Magnus(laws, first.End, middle, to, series);
            Vectors.AddScaled(second.Occupation, 1, first.Occupation);
            double[] whole = exponentials
                .Magnus(laws.WithoutDerivatives(), start.WithoutDerivatives().Values, from, to, series)
                .End;
            Vectors.AddScaled(whole, -1, second.End.AsSpan(0, whole.Length));

            // A cumulative probability is off by at most half the summed error.
            double error = Vectors.SumOfMagnitudes(whole) / 2;
            double factor = Math.Clamp(0.8 * Math.Pow(tolerance / error, 0.25), 0.2, 4);
            step = to == stop && factor > 1 ? Math.Max(step, factor * (to - from)) : factor * (to - from);
            var matrix = states.Structure.GeneratorAt(laws.WithoutDerivatives(), middle).Matrix;
            if (error <= tolerance && Accept(start, second with { Error = error }, matrix, from, to))
                return (new(second.End, start.Size), to);
        }
    }

    /// <summary>Keeps a result whose loss is within its share; otherwise grows the set.</summary>
    private bool Accept(StateVector start, Propagation result, RateMatrix matrix, double from, double to)
    {
        double span = to - from;
        double middle = from + (span / 2);
        double lost = Math.Abs(result.End[start.Size]) - start.Lost;
        double share = accuracy.LossFor(start.Size) * span / end;
        // What one period loses is counted again for each that is skipped.
        double allowed = IsPeriodic ? 0.5 * share : Math.Max(Allowed(to, start.Size) - start.Lost, 0.1 * share);
        if (lost > allowed)
        {
            // What leaves early would have left again and again.
            double[] weight = (double[])result.Occupation.Clone();
            Vectors.Scale(weight, Math.Max(1, span / Vectors.Sum(weight)));
            if (growth.Grow(matrix, weight, allowed, middle, end))
                return false;
        }
        if (accuracy.IsChecked)
            Checks.Check(states, matrix, result.Occupation, span, middle);
        StepError += result.Error;
        Steps++;
        return true;
    }
}
