using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>What conservation laws alone say of the window's size.</summary>
internal static class Bounds
{
    /// <summary>How many values each species can take; 0 if nothing bounds it.</summary>
    public static int[] Widths(Plan plan)
    {
        var network = plan.Network;
        var (widths, start) = (new int[network.Species.Length], Array.ConvertAll(network.Species, s => s.Initial));
        if (network.Events.Length > 0 || plan.Start != StartDistribution.Point)
            return widths;
        foreach (
            var law in ConservationLaws.Positive(
                widths.Length,
                Array.ConvertAll(network.Reactions, r => Partition.Dense(r.Change, widths.Length))
            )
        )
        {
            bool isConstant = Array.FindIndex(law, w => w != 0) == Array.FindLastIndex(law, w => w != 0);
            for (int i = 0; i < widths.Length; i++)
            {
                int width =
                    law[i] == 0 ? 0
                    : isConstant ? 1
                    : (int)Math.Clamp((ConservationLaws.Dot(law, start) / law[i]) + 1, 1, int.MaxValue);
                widths[i] = widths[i] == 0 || (width > 0 && width < widths[i]) ? width : widths[i];
            }
        }
        return widths;
    }

    public static double States(Plan plan, int[] widths)
    {
        var partition = new Partition(plan);
        double states = 1;
        for (int axis = 0; axis < partition.Axes; axis++)
            states *=
                partition.Leader(axis) is var count && count < widths.Length && widths[count] > 0
                    ? widths[count]
                    : double.PositiveInfinity;
        return states;
    }
}
