using Hme.Numerics.Model;

namespace Hme.Numerics.Partitioning;

/// <summary>Rewrites the parameters that events set, so that a state holds whole numbers only and fits in a label.</summary>
internal static class EventParameters
{
    /// <summary>Why the master equation cannot follow this network's switches, or null if it can.</summary>
    public static string? Obstacle(ReactionNetwork network)
    {
        if (
            Array.Find(network.Reactions, r =>
                Timeline.MixesTimeAndCounts(r.Law) || ShiftsTime(r.Law, inside: false)
            ) is
            { } timed
        )
            return $"the law of reaction '{timed.Name}' compares time with a quantity that changes";
        var scheduled = Scheduled(network);
        foreach (var e in network.Events)
        {
            if (Timeline.MixesTimeAndCounts(e.Trigger))
                return $"the trigger of event '{e.Name}' compares time with a quantity that changes";
            foreach (var assignment in e.Assignments)
            {
                if (e.Trigger.ReadsVariables && assignment.Value.ReadsTime)
                    return $"event '{e.Name}' stores the time at which counts trigger it";
                int variable = assignment.Variable;
                if (
                    variable >= network.Species.Length
                    && !scheduled[variable]
                    && Levels(network, variable) is null
                    && !(
                        IsCount(network.InitialState()[variable])
                        && IsCount(assignment.Value, i => i < network.Species.Length || i == variable)
                    )
                )
                {
                    return $"event '{e.Name}' gives '{network.VariableName(variable)}' values that are not counts";
                }
            }
        }
        return null;
    }

    /// <summary>
    /// A parameter that follows a fixed schedule becomes a function of time. One that takes a few fixed values becomes a
    /// species that numbers them. Any other is a count already, or an <see cref="Obstacle"/>.
    /// </summary>
    public static ReactionNetwork Remove(ReactionNetwork network, double end)
    {
        if (network.Parameters.Length == 0)
            return network;
        var scheduled = Scheduled(network);
        var species = new List<Species>(network.Species);
        var meaning = Schedules(network, scheduled, end);
        var (place, levels) = (new int[network.VariableCount], new List<double>?[network.VariableCount]);
        for (int i = 0; i < place.Length; i++)
        {
            if (scheduled[i])
                continue;
            place[i] = i < network.Species.Length ? i : species.Count;
            var variable = Expr.Variable(place[i]);
            levels[i] = i < network.Species.Length ? null : Levels(network, i);
            meaning[i] = levels[i] is { } values
                ? Piecewise(k => Expr.Make(Op.Less, variable, k), values, 0, values.Count)
                : variable;
            if (i >= network.Species.Length)
                species.Add(
                    new(
                        network.VariableName(i),
                        levels[i] is null ? (long)network.InitialState()[i] : 0,
                        IsBoundary: true
                    )
                );
        }

        Expr Rewrite(Expr formula) => formula.Substitute(i => meaning[i]);
        Assignment Reassign(Assignment a) =>
            new(place[a.Variable], levels[a.Variable] is { } values ? values.IndexOf(a.Value.Value) : Rewrite(a.Value));
        var events = Array.ConvertAll(network.Events, e =>
            e with
            {
                Trigger = Rewrite(e.Trigger),
                Priority = e.Priority is null ? null : Rewrite(e.Priority),
                Assignments = Array.ConvertAll(Array.FindAll(e.Assignments, a => !scheduled[a.Variable]), Reassign),
            }
        );
        return new(
            network.Name,
            [.. species],
            Array.ConvertAll(network.Reactions, r => r with { Law = Rewrite(r.Law) }),
            derived: Array.ConvertAll(network.Derived, d => d with { Amount = Rewrite(d.Amount) }),
            events: Array.FindAll(events, e => e.Assignments.Length > 0),
            notices: [.. network.Notices]
        );
    }

    /// <summary>Whether counts move a smooth pulse in time, as in exp(−(time − X)²): each state would need marks of its own.</summary>
    private static bool ShiftsTime(Expr law, bool inside) =>
        law.ReadsTime
        && law.ReadsVariables
        && (
            (inside && law.Op == Op.Subtract)
            || Array.Exists(law.Args, arg =>
                ShiftsTime(arg, inside || law.Op is Op.Exp or Op.Abs or Op.Power or Op.Tanh)
            )
        );

    private static bool IsCount(double value) => value >= 0 && value == Math.Floor(value);

    private static bool IsCount(Expr value, Predicate<int> holdsCount) =>
        value.Op switch
        {
            Op.Constant => IsCount(value.Value),
            Op.Variable => holdsCount(value.Index),
            Op.Add or Op.Multiply or Op.Min or Op.Max or Op.If => Array.TrueForAll(value.Args, arg =>
                IsCount(arg, holdsCount)
            ),
            _ => value.Op is Op.Less or Op.LessOrEqual or Op.Equal,
        };

    /// <summary>The parameters that time alone sets, from each other alone, and that no other part of an event reads.</summary>
    private static bool[] Scheduled(ReactionNetwork network)
    {
        var scheduled = new bool[network.VariableCount];
        for (int i = network.Species.Length; i < scheduled.Length; i++)
            scheduled[i] = true;
        for (int pass = 0; pass < network.Parameters.Length; pass++)
        {
            foreach (var e in network.Events)
            {
                var condition = e.Trigger + (e.Priority ?? 0);
                foreach (int read in condition.Variables())
                    scheduled[read] = false;
                foreach (var assignment in e.Assignments)
                {
                    if (
                        scheduled[assignment.Variable]
                        && !condition.ReadsVariables
                        && !assignment.Value.Reads(i => !scheduled[i])
                    )
                        continue;
                    foreach (int tied in (Expr.Variable(assignment.Variable) + assignment.Value).Variables())
                        scheduled[tied] = false;
                }
            }
        }
        return scheduled;
    }

    private static Expr[] Schedules(ReactionNetwork network, bool[] scheduled, double end)
    {
        var timed = Array.ConvertAll(
            Array.FindAll(network.Events, e => Array.Exists(e.Assignments, a => scheduled[a.Variable])),
            e => e with { Assignments = Array.FindAll(e.Assignments, a => scheduled[a.Variable]) }
        );
        var schedule = new ReactionNetwork(network.Name, network.Species, [], network.Parameters, events: timed);
        List<double> times = [0, .. Timeline.Of(schedule, end).Switches];
        var state = network.InitialState();
        var triggers = EventCascade.Triggers(schedule, state, null);
        var states = times.ConvertAll(time =>
            EventCascade.Fire(schedule, state, triggers, time) is { } fault
                ? throw new ModelException(fault)
                : (double[])state.Clone()
        );
        var formulas = new Expr[scheduled.Length];
        for (int i = 0; i < formulas.Length; i++)
            formulas[i] = scheduled[i]
                ? Piecewise(k => Expr.Make(Op.Less, Expr.Time, times[k]), states.ConvertAll(s => s[i]), 0, times.Count)
                : 0;
        return formulas;
    }

    /// <summary>The initial value and the constants assigned, or null if some assignment is not a constant.</summary>
    private static List<double>? Levels(ReactionNetwork network, int variable)
    {
        List<double> levels = [network.InitialState()[variable]];
        foreach (var assignment in network.Events.SelectMany(e => e.Assignments).Where(a => a.Variable == variable))
        {
            if (!assignment.Value.IsConstant)
                return null;
            if (!levels.Contains(assignment.Value.Value))
                levels.Add(assignment.Value.Value);
        }
        return levels;
    }

    private static Expr Piecewise(Func<int, Expr> isBefore, List<double> values, int from, int to)
    {
        int middle = (from + to) / 2;
        return to - from == 1
            ? values[from]
            : Expr.If(
                isBefore(middle),
                Piecewise(isBefore, values, from, middle),
                Piecewise(isBefore, values, middle, to)
            );
    }
}
