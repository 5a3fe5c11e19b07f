using Hme.Numerics.Model;

namespace Hme.Numerics.Direct;

/// <summary>Where events take a state. Without a state, this is probability that is not followed, or the model's fault.</summary>
internal sealed record EventOutcome(double[]? State, double Probability, string? Fault = null);

/// <summary>Fires the events whose triggers turn true between one state and time and the next.</summary>
internal static class EventOutcomes
{
    /// <summary>With no <paramref name="timeBefore"/>, the triggers had their declared values before the start.</summary>
    public static List<EventOutcome> After(
        ReactionNetwork network,
        double[] before,
        double? timeBefore,
        double[] state,
        double time
    )
    {
        var after = (double[])state.Clone();
        string? fault = EventCascade.Fire(network, after, EventCascade.Triggers(network, before, timeBefore), time);
        return [new(fault is null ? after : null, 1, fault)];
    }
}
