namespace Hme.Numerics.Model;

/// <summary>Fires the events of one instant, and those that they trigger in turn, as SBML Level 3 defines it.</summary>
internal static class EventCascade
{
    private const int MaxFirings = 10_000;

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

    /// <summary>Updates <paramref name="state"/> and the <paramref name="triggers"/>' last values. Returns the model's fault, if any.</summary>
    public static string? Fire(ReactionNetwork network, double[] state, bool[] triggers, double time)
    {
        List<Firing>? pending = null;
        for (int firings = 0; firings < MaxFirings; firings++)
        {
            for (int i = 0; i < triggers.Length; i++)
            {
                var candidate = network.Events[i];
                bool now = candidate.Trigger.Evaluate(state, time) != 0;
                if (now && !triggers[i])
                    (pending ??= []).Add(
                        new(candidate, candidate.UsesTriggerValues ? Values(candidate, state, time) : null)
                    );
                if (!now && !candidate.Persistent && pending is not null)
                    Withdraw(pending, candidate);
                triggers[i] = now;
            }
            if (pending is null || pending.Count == 0)
                return null;
            var next = TakeFirst(pending, state, time);
            if (Assign(network, next.Event, next.Values ?? Values(next.Event, state, time), state) is { } fault)
                return fault;
        }
        return FormattableString.Invariant($"The events trigger each other without end at time {time:G6}.");
    }

    private static void Withdraw(List<Firing> pending, ModelEvent lapsed) =>
        pending.RemoveAll(firing => ReferenceEquals(firing.Event, lapsed));

    private static double[] Values(ModelEvent fired, double[] state, double time)
    {
        var values = new double[fired.Assignments.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = fired.Assignments[i].Value.Evaluate(state, time);
        return values;
    }

    private static Firing TakeFirst(List<Firing> pending, double[] state, double time)
    {
        double Priority(int i) => pending[i].Event.Priority?.Evaluate(state, time) ?? double.NegativeInfinity;
        int best = 0;
        for (int i = 1; i < pending.Count; i++)
            best = Priority(i) > Priority(best) ? i : best;
        var first = pending[best];
        pending.RemoveAt(best);
        return first;
    }

    private static string? Assign(ReactionNetwork network, ModelEvent fired, double[] values, double[] state)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int variable = fired.Assignments[i].Variable;
            bool isCount = variable < network.Species.Length;
            if (!double.IsFinite(values[i]) || (isCount && !(Counts.IsWhole(values[i]) && values[i] > -0.5)))
                return FormattableString.Invariant(
                    $"Event '{fired.Name}' sets '{network.VariableName(variable)}' to {values[i]:G9}, which is not {(isCount ? "a count" : "a number")}."
                );
            state[variable] = isCount ? Math.Round(values[i]) : values[i];
        }
        return null;
    }

    private sealed record Firing(ModelEvent Event, double[]? Values);
}
