using Hme.Numerics.Model;

namespace Hme.Numerics.Direct;

/// <summary>Fires the events whose triggers turn true between one state and time and the next.</summary>
internal static class EventOutcomes
{
    /// <summary>With no <paramref name="timeBefore"/>, the triggers had their declared values before the start.</summary>
    public static IEnumerable<EventOutcome> After(
        ReactionNetwork network,
        double[] before,
        double? timeBefore,
        double[] state,
        double time,
        double least = EventBranches.Negligible
    ) => EventBranches.Of(network, state, EventCascade.Triggers(network, before, timeBefore), time, least);

    /// <summary>
    /// Networks whose events, fired one after the other, do what this network's do at a time. Where assignments do not read
    /// each other's targets, as in a division, each is a stage of its own, and their outcomes add instead of multiplying.
    /// </summary>
    public static ReactionNetwork[] Stages(ReactionNetwork network, double? timeBefore, double time)
    {
        if (!network.Draws || Array.Exists(network.Events, e => e.Trigger.ReadsVariables))
            return [network];
        bool[] before = EventCascade.Triggers(network, [], timeBefore);
        bool[] now = EventCascade.Triggers(network, [], time);
        var parts = network
            .Events.Where((_, i) => now[i] && !before[i])
            .SelectMany(e => e.Assignments.Select(assignment => e with { Assignments = [assignment] }))
            .ToArray();
        bool Interfere(Assignment a, Assignment b) => a.Variable == b.Variable || a.Value.Reads(b.Variable);
        for (int i = 0; i < parts.Length; i++)
        {
            for (int j = 0; j < parts.Length; j++)
            {
                if (i != j && Interfere(parts[i].Assignments[0], parts[j].Assignments[0]))
                    return [network];
            }
        }
        return Array.ConvertAll(parts, part => network.With(events: [part]));
    }
}
