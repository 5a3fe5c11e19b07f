using Hme.Numerics;

namespace Hme.Checks;

/// <summary>The master equation by time steps with every species slow. It shares no numerics with the direct solver or with a closure.</summary>
internal static class TileEngineReference
{
    public static Snapshot[] Solve(ReactionNetwork network, double[] times, double accuracy)
    {
        var context = Contexts.Of(network, times, new());
        return context.Run(context.NewPlan([.. network.SpeciesNames]) with { Accuracy = accuracy }, "")!.Snapshots;
    }
}
