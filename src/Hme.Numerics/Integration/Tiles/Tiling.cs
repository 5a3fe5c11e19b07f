using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>Cuts the labels into equal boxes. Within a tile the widest axis runs fastest, so that a move is a constant shift in memory.</summary>
internal sealed unsafe class Tiling
{
    private readonly int[] steps;
    private readonly int[] shifts;

    /// <summary>The axes, from the widest side to the narrowest.</summary>
    private readonly int[] axes;

    public Tiling(MomentLayout layout, int[] sides)
    {
        Sides = sides;
        steps = new int[sides.Length];
        axes = new int[sides.Length];
        States = 1;
        for (int placed = 0; placed < sides.Length; placed++)
        {
            int widest = -1;
            for (int axis = 0; axis < sides.Length; axis++)
                widest = steps[axis] == 0 && (widest < 0 || sides[axis] > sides[widest]) ? axis : widest;
            axes[placed] = widest;
            steps[widest] = States;
            if (sides[widest] > 1)
                (OuterAxis, Slab) = (widest, States);
            States *= sides[widest];
        }

        Length = (States + 7) & ~7;

        // Planes a power of two apart would all fall into the same few sets of the cache.
        Stride = Length + (States >= 128 ? 8 : 0);
        Shape = new((sides.Length + layout.Channels.Count) * Stride);
        shifts = new int[layout.Channels.Count];
        var (origin, label) = (new GridIndex(new int[sides.Length]), new int[sides.Length]);
        for (int state = 0; state < States; state++)
        {
            LabelOf(origin, state, label);
            for (int axis = 0; axis < sides.Length; axis++)
                Shape.Start[(axis * Stride) + state] = label[axis];
            for (int channel = 0; channel < shifts.Length; channel++)
            {
                if (
                    !IsRegular(layout, channel)
                    || Inside(label, layout.Channels[channel].Move) is not (>= 0 and var arrival)
                )
                    continue;
                shifts[channel] = arrival - state;
                LongestShift = Math.Max(LongestShift, (Math.Abs(arrival - state) + 7) & ~7);
                Shape.Start[((sides.Length + channel) * Stride) + arrival] = layout.Work.ConstantRateOf(channel) ?? 1;
            }
        }
    }

    public int[] Sides { get; }

    public int States { get; }

    /// <summary>The states, padded to whole vectors.</summary>
    public int Length { get; }

    /// <summary>The distance from one plane to the next.</summary>
    public int Stride { get; }

    /// <summary>The axis that runs slowest within a tile.</summary>
    public int OuterAxis { get; }

    /// <summary>The states that share a value on that axis; a power of two.</summary>
    public int Slab { get; } = 1;

    /// <summary>The farthest that any move within the tile reaches in memory, in whole vectors.</summary>
    public int LongestShift { get; }

    /// <summary>See <see cref="KernelBuffers.Shape"/>.</summary>
    public AlignedBuffer Shape { get; }

    /// <summary>Whether a channel moves every label by the same amount. A clock's reset does not, nor one that may trigger an event.</summary>
    public static bool IsRegular(MomentLayout layout, int channel) =>
        !layout.Channels[channel].ResetsClock
        && !Array.Exists(layout.Plan.Network.Events, e => e.Trigger.ReadsVariables);

    public static int FloorDivide(int value, int divisor) => value >= 0 ? value / divisor : ~(~value / divisor);

    /// <summary>How far a channel's moves within the tile reach in memory; 0 if it has none, or all go by links.</summary>
    public int InnerShift(int channel) => shifts[channel];

    /// <summary>The order in which a stage visits tiles. Neighbours with the largest common face come closest together.</summary>
    public int Compare(GridIndex a, GridIndex b)
    {
        foreach (int axis in axes)
        {
            if (a.Coordinates[axis] != b.Coordinates[axis])
                return a.Coordinates[axis] < b.Coordinates[axis] ? -1 : 1;
        }
        return 0;
    }

    /// <summary>Whether two tiles stand level along the axis that this order passes only once.</summary>
    public bool InOneLayer(GridIndex a, GridIndex b) =>
        axes.Length == 0 || a.Coordinates[axes[0]] == b.Coordinates[axes[0]];

    public void LabelOf(GridIndex tile, int state, Span<int> label)
    {
        for (int axis = 0; axis < Sides.Length; axis++)
            label[axis] = (tile.Coordinates[axis] * Sides[axis]) + (state / steps[axis] % Sides[axis]);
    }

    public GridIndex TileOf(ReadOnlySpan<int> label)
    {
        var coordinates = new int[Sides.Length];
        for (int axis = 0; axis < Sides.Length; axis++)
            coordinates[axis] = FloorDivide(label[axis], Sides[axis]);
        return new(coordinates);
    }

    /// <summary>A label's place within its tile.</summary>
    public int StateOf(ReadOnlySpan<int> label)
    {
        int state = 0;
        for (int axis = 0; axis < Sides.Length; axis++)
            state += (label[axis] - (FloorDivide(label[axis], Sides[axis]) * Sides[axis])) * steps[axis];
        return state;
    }

    private int Inside(int[] offsets, int[] move)
    {
        int state = 0;
        for (int axis = 0; axis < Sides.Length; axis++)
        {
            if ((uint)(offsets[axis] + move[axis]) >= Sides[axis])
                return -1;
            state += (offsets[axis] + move[axis]) * steps[axis];
        }
        return state;
    }
}
