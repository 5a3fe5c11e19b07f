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

    /// <summary>When growth has twice left a loss within the first factor of that allowed, it aims lower by the second each time.</summary>
    private const double NearMiss = 30;

    private const double FurtherAfterMiss = 0.05;

    private const int FewOutputs = 4;

    /// <summary>A stretch through many outputs ends after this many times those before it.</summary>
    private const int EarlyOutputsFactor = 5;

    /// <summary>A likelihood needs steps that change smoothly with the parameters, so it gets no allowance.</summary>
    private readonly StepErrors stepErrors = new() { Allowance = accuracy.KeepsTails ? 0 : accuracy.VaryingSteps };

    private readonly StateGrowth growth = new(states);
    private readonly Exponentials exponentials = new(states, accuracy.TailsWorth);
    private (StateVector? Vector, double Time, int Next) saved;
    private Timeline? timeline;
    private PeriodSkipping? skipping;
    private double end;
    private int misses;
    private double step = double.PositiveInfinity;

    public LawChecks Checks { get; } = new(network);

    /// <summary>The estimated error of the steps so far.</summary>
    public double StepError => stepErrors.Largest;

    /// <inheritdoc cref="Exponentials.UsedRational"/>
    public bool UsedRational => exponentials.UsedRational;

    public bool IsPeriodic => skipping?.Period is not null;

    public long Steps { get; private set; }

    public List<WindowSample> History { get; } = [];

    /// <summary>Whether to give up where each derivative costs more than the probabilities did, since another method is at hand.</summary>
    public bool RationsDerivatives { get; set; }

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
                (vector, now, stepErrors.Settled) = skipping.Skip(vector, now, stepErrors.Settled, times[next]);
                saved = (vector, now, next);

                // Skipping needs every period to take the same steps, and to count its own error.
                stepErrors.Allowance = IsPeriodic ? 0 : stepErrors.Allowance;
                if (times[next] <= now)
                    continue;
            }
            double change = timeline.NextSwitch(now);
            double stop = Math.Min(Math.Min(end, change), skipping?.NextStop ?? end);
            if (Varies(now, stop))
                (vector, now) = MagnusStep(vector, now, Math.Min(Math.Min(stop, times[next]), timeline.NextStop(now)));
            else
            {
                stepErrors.Settle();
                (vector, now) = Stretch(vector, now, stop, times, next, reached);
            }
            exponentials.Elapsed = laws.ReadTime || now == change ? 0 : exponentials.Elapsed + (now - saved.Time);
            while (times[next] < now)
                next++;
            if (now == change)
            {
                stepErrors.Settle();
                vector = vector.AfterEvents(states, Math.BitDecrement(now), now, Allowed(0, vector.Size) / Negligible);
            }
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
        double limit = states.Work.Limit;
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

            // The first of many outputs need only a small set.
            if (!isSmall && EarlyOutputsFactor * (next + 1) < last / 2)
                to = Math.Min(to, times[EarlyOutputsFactor * (next + 1)]);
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

            // A rational exponential finds what a set loses far sooner without many outputs, and without derivatives.
            double before = states.Work.Spent;
            bool isProbe = !showsAll && !isExplicit && !isSmall && (spans.Count > FewOutputs || generator.Blocks > 1);
            var result = isProbe
                ? exponentials.Run(
                    generator with
                    {
                        Derivatives = [],
                    },
                    start.WithoutDerivatives().Values,
                    [to - from],
                    tolerance,
                    isExplicit
                )
                : exponentials.Run(generator, start.Values, [.. spans], tolerance, isExplicit, Show);
            if (Grows(start, result, generator.Matrix, from, to))
            {
                showsAll = false;
                continue;
            }
            showsAll = isProbe || (hasSkipped && spans.Count > 1);
            if (isProbe && generator.Blocks > 1 && RationsDerivatives && spans.Count <= FewOutputs)
                states.Work.Limit = Math.Min(
                    limit,
                    states.Work.Spent + (generator.Blocks * (states.Work.Spent - before))
                );
            if (showsAll)
                continue;
            states.Work.Limit = limit;
            Keep(result, generator.Matrix, from, to);
            return (new(result.End, size), to);
        }
    }

    /// <summary>One step with rates that vary, checked against two of half its length.</summary>
    private (StateVector Vector, double Time) MagnusStep(StateVector start, double from, double stop)
    {
        while (true)
        {
            start = start.Widened(states.Count);
            double longest = states.Count < DirectAccuracy.SmallSet ? step : Math.Min(step, end / Stretches);
            double to = stop - from < 1.1 * longest ? stop : from + longest;
            double middle = (from + to) / 2;
            if (!(middle > from))
                throw new OverBudgetException(BudgetKind.Precision);
            double tolerance =
                accuracy.VaryingSteps * Math.Max(to - from, 1e-4 * (skipping?.Period?.Length ?? end)) / end;
            double series = Math.Min(0.01 * tolerance, accuracy.StepsFor(start.Size));
            var first = exponentials.Magnus(laws, start.Values, from, middle, series);
            var second = exponentials.Magnus(laws, first.End, middle, to, series);
            Vectors.AddScaled(second.Occupation, 1, first.Occupation);
            var generator = states.Structure.GeneratorAt(laws.WithoutDerivatives(), middle);
            if (Grows(start, second, generator.Matrix, from, to))
                continue;
            if (!stepErrors.Accepts(start, second.End, WholeStep, tolerance, out double factor))
            {
                step = factor * (to - from);
                continue;
            }
            step = to == stop && factor > 1 ? Math.Max(step, factor * (to - from)) : factor * (to - from);
            Keep(second with { Error = 0 }, generator.Matrix, from, to);
            return (new(second.End, start.Size), to);

            double[] WholeStep(double[] vector) =>
                exponentials.Magnus(laws.WithoutDerivatives(), vector, from, to, series).End;
        }
    }

    /// <summary>Grows the set if a result has lost more than its share, and returns whether it did.</summary>
    private bool Grows(StateVector start, Propagation result, RateMatrix matrix, double from, double to)
    {
        double span = to - from;
        double middle = from + (span / 2);
        double lost = Math.Abs(result.End[start.Size]) - start.Lost;
        double share = accuracy.LossFor(start.Size) * span / end;
        // What one period loses is counted again for each that is skipped.
        double allowed = IsPeriodic ? 0.5 * share : Math.Max(Allowed(to, start.Size) - start.Lost, 0.1 * share);
        if (lost <= allowed)
        {
            misses = 0;
            return false;
        }

        // What leaves early would have left again and again.
        double[] weight = (double[])result.Occupation.Clone();
        Vectors.Scale(weight, Math.Max(1, span / Vectors.Sum(weight)));
        double goal = allowed * Math.Pow(FurtherAfterMiss, Math.Min(misses, 4));
        misses = lost < NearMiss * allowed ? misses + 1 : 0;
        return growth.Grow(matrix, weight, goal, middle, end);
    }

    private void Keep(Propagation result, RateMatrix matrix, double from, double to)
    {
        if (accuracy.IsChecked)
            Checks.Check(states, matrix, result.Occupation, to - from, (from + to) / 2);
        stepErrors.Settled += result.Error;
        Steps++;
    }
}
