using Hme.Numerics.Model;

namespace Hme.Numerics.Partitioning;

/// <summary>Rewrites the parameters that events set, so that a state holds whole numbers only and fits in a label.</summary>
internal static class EventParameters
{
    /// <summary>Why the master equation cannot follow this network's switches, or null if it can.</summary>
    public static string? Obstacle(ReactionNetwork network)
    {
        network = WithoutSchedules(network, 0);
        if (
            Array.Find(network.Reactions, r =>
                Timeline.MixesTimeAndCounts(r.Law) || ShiftsTime(r.Law, inside: false)
            ) is
            { } timed
        )
            return $"the law of reaction '{timed.Name}' compares time with a quantity that changes";
        foreach (var e in network.Events)
        {
            if (e.Delay is not null)
                return $"the delay of event '{e.Name}' is not a fixed time after a trigger on time";
            if (Timeline.MixesTimeAndCounts(e.Trigger))
                return $"the trigger of event '{e.Name}' compares time with a quantity that changes";
            foreach (var assignment in e.Assignments)
            {
                if (e.Trigger.ReadsVariables && assignment.Value.ReadsTime)
                    return $"event '{e.Name}' stores the time at which counts trigger it";
                int variable = assignment.Variable;
                if (
                    variable >= network.Species.Length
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
        network = WithoutSchedules(network, end);
        if (network.Parameters.Length == 0)
            return network;
        var species = new List<Species>(network.Species);
        var meaning = new Expr[network.VariableCount];
        var levels = new List<double>?[network.VariableCount];
        for (int i = 0; i < meaning.Length; i++)
        {
            meaning[i] = Expr.Variable(i);
            if (i < network.Species.Length)
                continue;
            levels[i] = Levels(network, i);
            if (levels[i] is { } values)
                meaning[i] = Piecewise.Of(meaning[i], [.. values.Select((value, k) => ((double)k, (Expr)value))]);
            species.Add(
                new(network.VariableName(i), levels[i] is null ? (long)network.InitialState()[i] : 0, IsBoundary: true)
            );
        }

        Assignment Reassign(Assignment a) =>
            a with
            {
                Value = levels[a.Variable] is { } values
                    ? values.IndexOf(a.Value.Value)
                    : a.Value.Substitute(i => meaning[i]),
            };
        var events = Array.ConvertAll(network.Events, e =>
            (e with { Assignments = [] }).Substitute(i => meaning[i]) with
            {
                Assignments = Array.ConvertAll(e.Assignments, Reassign),
            }
        );
        return network
            .With(events: [])
            .Substitute(i => meaning[i])
            .With(species: [.. species], parameters: [], events: events);
    }

    private static ReactionNetwork WithoutSchedules(ReactionNetwork network, double end) =>
        network.Events.Length + network.Parameters.Length == 0 ? network : ScheduledParameters.Remove(network, end);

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
            _ => value.Op.IsDraw() || value.Op is Op.Less or Op.LessOrEqual or Op.Equal,
        };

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
}
