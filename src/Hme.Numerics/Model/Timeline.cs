namespace Hme.Numerics.Model;

/// <summary>
/// The times that no step may pass over. They are found by bisection on enclosures, not by sampling, so that a pulse is
/// seen however short it is.
/// </summary>
internal sealed class Timeline
{
    public const int MaxSwitches = 100_000;

    private const int MaxEnclosures = 20_000_000;

    /// <summary>Below this share of the run, a condition is taken to switch at most once.</summary>
    private const double Resolution = 1e-10;

    /// <summary>Between two marks a smooth law varies by at most this share of its largest value.</summary>
    private const double Variation = 0.25;

    private readonly double end;
    private readonly List<double> switches = [];
    private readonly List<double> marks = [];
    private readonly HashSet<Expr> seen = [];
    private readonly HashSet<Expr> marked = [];
    private int enclosures;

    /// <summary>Finds where the parts of <paramref name="formulas"/> that read only time jump, up to <paramref name="end"/>.</summary>
    public Timeline(IEnumerable<Expr> formulas, double end, double start = 0)
    {
        (Start, this.end) = (start, end);
        foreach (var formula in formulas)
            FindSwitches(formula);
    }

    public double Start { get; }

    /// <summary>The first representable time of each new value, ascending.</summary>
    public IReadOnlyList<double> Switches => switches;

    public static Timeline Of(ReactionNetwork network, double end) =>
        OfLaws(
            Array.ConvertAll(network.Reactions, r => r.Law),
            network.InitialState(),
            end,
            0,
            Array.ConvertAll(network.Events, e => e.Trigger)
        );

    /// <summary>The switches of laws and triggers, and marks that follow the laws in a <paramref name="typical"/> state.</summary>
    public static Timeline OfLaws(Expr[] laws, double[] typical, double end, double start, params Expr[] triggers)
    {
        var timeline = new Timeline((Expr[])[.. triggers, .. laws], end, start);
        foreach (var law in laws)
        {
            if (!law.ReadsTime)
                continue;
            timeline.MarkParts(law);
            timeline.MarkParts(law.Substitute(i => typical[i] == 0 ? 1 : typical[i]));
        }
        if (timeline.marks.Count > 1)
            timeline.marks.Sort();
        return timeline;
    }

    /// <summary>Whether some step of the formula compares time with counts, so that each state has its own switch times.</summary>
    public static bool MixesTimeAndCounts(Expr formula) =>
        formula.ReadsTime
        && formula.ReadsVariables
        && (formula.Op.IsStep() || Array.Exists(formula.Args, MixesTimeAndCounts));

    /// <summary>The first switch after <paramref name="time"/>, or infinity.</summary>
    public double NextSwitch(double time) => After(switches, time);

    /// <summary>The first switch or mark after <paramref name="time"/>, or infinity.</summary>
    public double NextStop(double time) => Math.Min(After(switches, time), After(marks, time));

    private static double After(List<double> times, double time)
    {
        int low = 0,
            high = times.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = times[middle] <= time ? (middle + 1, high) : (low, middle);
        }
        return low < times.Count ? times[low] : double.PositiveInfinity;
    }

    private void FindSwitches(Expr formula)
    {
        if (!formula.ReadsTime || formula.Op == Op.Curve || !seen.Add(formula))
            return;
        foreach (var arg in formula.Args)
            FindSwitches(arg);
        if (formula.ReadsVariables || !formula.Op.IsStep())
            return;
        if (formula.Op == Op.Equal)
        {
            FindSwitches(Expr.Make(Op.Less, formula.Args[0], formula.Args[1]));
            FindSwitches(Expr.Make(Op.Less, formula.Args[1], formula.Args[0]));
            return;
        }
        // Tables and schedules compare the time itself with thousands of numbers.
        if (formula is { Op: Op.Less, Args: [{ Op: Op.Time }, { IsConstant: true, Value: var time }] })
        {
            int place = switches.BinarySearch(time);
            if (place < 0 && time > Start && time <= end)
                switches.Insert(~place, time);
            RequireFewSwitches(0);
            return;
        }
        var found = new List<double>();
        EachSegment((from, to) => Bisect(formula, from, to, found));
        switches.AddRange(found);
        switches.Sort();
    }

    private void EachSegment(Action<double, double> visit)
    {
        for (double from = Start; from < end; from = NextSwitch(from))
            visit(from, Math.Min(end, Math.BitDecrement(NextSwitch(from))));
    }

    private void Bisect(Expr step, double from, double to, List<double> found)
    {
        bool fine = to - from < Resolution * end;
        if (fine ? step.Evaluate([], from).Equals(step.Evaluate([], to)) : Enclose(step, from, to).IsPoint)
            return;
        double middle = from + ((to - from) / 2);
        if (middle <= from || middle >= to)
        {
            found.Add(to);
            RequireFewSwitches(found.Count);
            return;
        }
        Bisect(step, from, middle, found);
        Bisect(step, middle, to, found);
    }

    private void RequireFewSwitches(int more)
    {
        if (more + switches.Count > MaxSwitches)
            throw new ModelException(
                $"The laws and triggers switch more than {MaxSwitches} times. Choose a shorter --time."
            );
    }

    private void MarkParts(Expr formula)
    {
        if (!formula.ReadsTime || formula.Op == Op.Time || !marked.Add(formula))
            return;

        // Each term and factor is measured against its own peak, so that a large one hides no small pulse.
        if (
            formula.ReadsVariables
            || formula.Op is Op.Add or Op.Subtract or Op.Multiply or Op.Divide or Op.Negate or Op.Min or Op.Max or Op.If
        )
            Array.ForEach(formula.Args, MarkParts);
        if (formula.ReadsVariables)
            return;

        // The first pass climbs to the largest value; the second marks against it.
        double peak = 0;
        EachSegment((from, to) => Mark(formula, from, to, ref peak, null));
        EachSegment((from, to) => Mark(formula, from, to, ref peak, marks));
    }

    private void Mark(Expr formula, double from, double to, ref double peak, List<double>? found)
    {
        double middle = from + ((to - from) / 2);
        double value = Math.Abs(formula.Evaluate([], middle));
        peak = double.IsFinite(value) ? Math.Max(peak, value) : peak;
        var range = Enclose(formula, from, to);
        bool settled = found is null
            ? Math.Max(-range.Low, range.High) <= 2 * peak
            : range.High - range.Low <= Variation * peak;
        if (settled || to - from < Resolution * end || !double.IsFinite(value))
            return;
        found?.Add(middle);
        Mark(formula, from, middle, ref peak, found);
        Mark(formula, middle, to, ref peak, found);
    }

    private Interval Enclose(Expr formula, double from, double to) =>
        ++enclosures <= MaxEnclosures
            ? Interval.Of(formula, [], [], new(from, to))
            : throw new ModelException(
                "A law or trigger varies too often in time to be followed. Choose a shorter --time, or simplify the formula."
            );
}
