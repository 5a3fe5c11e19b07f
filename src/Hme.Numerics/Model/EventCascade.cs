namespace Hme.Numerics.Model;

/// <summary>An event that was triggered and has yet to assign. It holds its values if they date from the trigger.</summary>
internal sealed record Firing(int Event, double[]? Values, double Due);

/// <summary>Fires the events of one instant, and those that they trigger in turn, as SBML Level 3 defines it.</summary>
internal sealed class EventCascade(ReactionNetwork network, double[] state, double time, Func<Draw, double>? draw)
{
    private const int MaxFirings = 10_000;

    private readonly List<Firing> pending = [];
    private Dictionary<Expr, double>? drawn;
    private string? fault;

    /// <summary>Each trigger's value in a state; with no time, its declared value before the start.</summary>
    public static bool[] Triggers(ReactionNetwork network, double[] state, double? time)
    {
        var values = new bool[network.Events.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = time is { } now
                ? network.Events[i].Trigger.Evaluate(state, now) != 0
                : network.Events[i].InitialValue;
        return values;
    }

    /// <summary>Updates the state and the triggers' last values. Returns the model's fault, if any.</summary>
    /// <param name="network">The model.</param>
    /// <param name="state">Its variables.</param>
    /// <param name="triggers">The triggers' values until now.</param>
    /// <param name="time">The instant.</param>
    /// <param name="draw">Gives the value of each draw. Without it, a draw is a fault.</param>
    /// <param name="delayed">A path's firings that are not yet due. Without it, a delay is a fault.</param>
    public static string? Fire(
        ReactionNetwork network,
        double[] state,
        bool[] triggers,
        double time,
        Func<Draw, double>? draw = null,
        List<Firing>? delayed = null
    )
    {
        bool isQuiet = delayed is not { Count: > 0 };
        for (int i = 0; isQuiet && i < triggers.Length; i++)
            isQuiet = triggers[i] == (network.Events[i].Trigger.Evaluate(state, time) != 0);
        return isQuiet ? null : new EventCascade(network, state, time, draw).Run(triggers, delayed);
    }

    private string? Run(bool[] triggers, List<Firing>? delayed)
    {
        for (int firings = 0; firings < MaxFirings; firings++)
        {
            for (int i = 0; i < triggers.Length; i++)
                triggers[i] = Watch(i, triggers[i], delayed);
            if (fault is not null || pending.Count == 0)
                return fault;
            var next = TakeFirst();
            var fired = network.Events[next.Event];
            Assign(fired, next.Values ?? Values(fired));
        }
        return FormattableString.Invariant($"The events trigger each other without end at time {time:G6}.");
    }

    /// <summary>Queues or withdraws an event's firings, and returns its trigger's value.</summary>
    private bool Watch(int index, bool before, List<Firing>? delayed)
    {
        var watched = network.Events[index];
        bool now = watched.Trigger.Evaluate(state, time) != 0;
        for (int k = 0; k < delayed?.Count; k++)
        {
            if (delayed[k].Event != index || (delayed[k].Due > time && (now || watched.Persistent)))
                continue;
            pending.Add(delayed[k]);
            delayed.RemoveAt(k--);
        }
        if (now && !before)
            Queue(index, delayed);
        if (!now && !watched.Persistent)
            Withdraw(index);
        return now;
    }

    private void Withdraw(int index) => pending.RemoveAll(firing => firing.Event == index);

    private void Queue(int index, List<Firing>? delayed)
    {
        var triggered = network.Events[index];
        double delay = triggered.Delay?.Evaluate(state, time) ?? 0;
        var firing = new Firing(index, triggered.UsesTriggerValues ? Values(triggered) : null, time + delay);
        if (!(delay >= 0))
            Fail(triggered, $"has the delay {Wording.Number(delay)}, which is not a time from 0 on");
        else if (firing.Due <= time)
            pending.Add(firing);
        else if (delayed is null)
            Fail(triggered, "has a delay, which this method cannot follow. Use --method simulation");
        else
            delayed.Add(firing);
    }

    private double[] Values(ModelEvent fired)
    {
        drawn?.Clear();
        var values = new double[fired.Assignments.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = Evaluate(fired.Assignments[i].Value, fired);
        return values;
    }

    /// <summary>A draw that a formula holds twice, as a function's argument may be, is made once.</summary>
    private double Evaluate(Expr formula, ModelEvent fired)
    {
        if (!formula.Draws)
            return formula.Evaluate(state, time);
        if (drawn is not null && drawn.TryGetValue(formula, out double known))
            return known;
        double a = Evaluate(formula.Args[0], fired);
        if (formula.Op == Op.If)
            return Evaluate(formula.Args[a != 0 ? 1 : 2], fired);
        double b = formula.Args.Length > 1 ? Evaluate(formula.Args[1], fired) : 0;
        if (!formula.Op.IsDraw())
            return Operations.Apply(formula.Op, a, b);
        var wanted = new Draw(formula.Op, a, b);
        if (!wanted.IsValid)
            Fail(fired, $"draws from {wanted}. Trials must be a count, a chance from 0 to 1, and a mean not negative");
        else if (draw is null)
            Fail(fired, "draws at random, which this method cannot follow. Use --method exact or simulation");
        return (drawn ??= [])[formula] = fault is null ? draw!(wanted) : double.NaN;
    }

    private Firing TakeFirst()
    {
        double Priority(int i) =>
            network.Events[pending[i].Event].Priority?.Evaluate(state, time) ?? double.NegativeInfinity;
        int best = 0;
        for (int i = 1; i < pending.Count; i++)
            best = Priority(i) > Priority(best) ? i : best;
        var first = pending[best];
        pending.RemoveAt(best);
        return first;
    }

    private void Assign(ModelEvent fired, double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int variable = fired.Assignments[i].Variable;
            bool isCount = variable < network.Species.Length;
            if (!double.IsFinite(values[i]) || (isCount && !(Counts.IsWhole(values[i]) && values[i] > -0.5)))
                Fail(
                    fired,
                    FormattableString.Invariant(
                        $"sets {network.Names.Quote(network.VariableName(variable))} to {values[i]:G9}, which is not {(isCount ? "a count" : "a number")}"
                    )
                );
            else
                state[variable] = isCount ? Math.Round(values[i]) + 0 : values[i];
        }
    }

    private void Fail(ModelEvent fired, string what) => fault ??= $"Event {network.Names.Quote(fired.Name)} {what}.";
}
