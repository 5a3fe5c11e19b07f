using System.Runtime.InteropServices;
using Hme.Numerics.Equations;
using Hme.Numerics.Model;

namespace Hme.Numerics.Integration;

/// <summary>Part of a channel's flux, bound for one tile. With a <paramref name="Fault"/>, any flux on it shows that the model is at fault.</summary>
internal sealed record Link(int Channel, GridIndex Target, FluxMap Route, string? Fault = null);

/// <summary>Finds where a tile's flux goes. Constant moves share one pattern among all tiles; resets and events are followed state by state.</summary>
internal sealed class TileLinks
{
    /// <summary>The channel of the move that timed events make.</summary>
    public const int EventChannel = -1;

    private const int MaxSharedRoutes = 256;

    private readonly Dictionary<string, FluxMap> routes = [];
    private readonly MomentLayout layout;
    private readonly Tiling tiling;
    private readonly FlatAxes flatAxes;
    private readonly List<Link> pattern = [];
    private readonly int clockAxis = -1;

    public TileLinks(MomentLayout layout, Tiling tiling, FlatAxes flatAxes)
    {
        this.flatAxes = flatAxes;
        (this.layout, this.tiling) = (layout, tiling);
        if (layout.Plan.Clock is { } clock)
            clockAxis = Array.IndexOf(layout.Partition.Counts[clock.Species].Label, 1);
        IsLocal = layout.Plan.Network.Events.Length == 0 && clockAxis < 0;
        var origin = new GridIndex(new int[tiling.Sides.Length]);
        Reach = new int[tiling.Sides.Length];
        for (int channel = 0; channel < layout.Channels.Count; channel++)
        {
            if (Tiling.IsRegular(layout, channel))
                Trace(origin, channel, 0, pattern);
            for (int axis = 0; axis < Reach.Length; axis++)
                Reach[axis] = Math.Max(
                    Reach[axis],
                    (Math.Abs(layout.Channels[channel].Move[axis]) + tiling.Sides[axis] - 1) / tiling.Sides[axis]
                );
        }
    }

    /// <summary>Whether every link stays within <see cref="Reach"/>.</summary>
    public bool IsLocal { get; }

    /// <summary>How many tiles away a constant move can land, along each axis.</summary>
    public int[] Reach { get; }

    /// <summary>The links of the reactions, while time alone switches no trigger.</summary>
    public List<Link> OfReactions(GridIndex tile, double segmentStart)
    {
        var links = new List<Link>(pattern.Count);
        var idle = flatAxes.IdleIn(tile);
        foreach (var link in pattern)
        {
            if (idle.Closes(layout, link.Channel))
                continue;
            var target = (int[])tile.Coordinates.Clone();
            for (int axis = 0; axis < target.Length; axis++)
                target[axis] += link.Target.Coordinates[axis];
            links.Add(new(link.Channel, new(target), link.Route));
        }
        for (int channel = 0; channel < layout.Channels.Count; channel++)
        {
            if (!Tiling.IsRegular(layout, channel) && !idle.Closes(layout, channel))
                Trace(tile, channel, segmentStart, links);
        }
        return links;
    }

    /// <summary>The links along which the events at <paramref name="time"/> move every state.</summary>
    public List<Link> OfEvents(GridIndex tile, double time)
    {
        var links = new List<Link>();
        Trace(tile, EventChannel, time, links);
        return links;
    }

    private void Trace(GridIndex tile, int channel, double time, List<Link> links)
    {
        bool regular = channel >= 0 && Tiling.IsRegular(layout, channel);
        var (from, to) = (new int[tiling.Sides.Length], new int[tiling.Sides.Length]);
        var groups = new List<Group>();
        for (int state = 0; state < tiling.States; state++)
        {
            tiling.LabelOf(tile, state, from);
            for (int axis = 0; axis < to.Length; axis++)
                to[axis] =
                    channel < 0 ? from[axis]
                    : axis == clockAxis && layout.Channels[channel].ResetsClock ? 0
                    : from[axis] + layout.Channels[channel].Move[axis];
            string? fault = regular ? null : FireEvents(from, to, channel == EventChannel, time);
            var target = fault is null ? tiling.TileOf(to) : tile;
            if (regular && target.Equals(tile))
                continue;
            int found = groups.Count - 1;
            while (found >= 0 && !(groups[found].Target.Equals(target) && groups[found].Fault == fault))
                found--;
            if (found < 0)
                groups.Add(new(target, fault, []));
            var pairs = groups[found < 0 ? groups.Count - 1 : found].Pairs;
            pairs.Add(state);
            pairs.Add(tiling.StateOf(to));
        }
        foreach (var group in groups)
            links.Add(new(channel, group.Target, RouteOf(group.Pairs), group.Fault));
    }

    /// <summary>Tiles mostly have the same routes, and a stage finds a shared one in the cache.</summary>
    private FluxMap RouteOf(List<int> pairs)
    {
        string key = new(MemoryMarshal.Cast<int, char>(CollectionsMarshal.AsSpan(pairs)));
        lock (routes)
        {
            if (routes.Count >= MaxSharedRoutes)
                routes.Clear();
            return routes.TryGetValue(key, out var route) ? route : routes[key] = new(pairs);
        }
    }

    /// <summary>Moves <paramref name="to"/> on by the events that a jump from <paramref name="from"/>, or the arrival of the time, triggers.</summary>
    private string? FireEvents(int[] from, int[] to, bool timed, double time)
    {
        var (network, partition) = (layout.Plan.Network, layout.Partition);
        if (network.Events.Length == 0)
            return null;
        var counts = new double[partition.Counts.Length];
        partition.CountsAt(from, counts);
        var triggers = EventCascade.Triggers(
            network,
            counts,
            !timed ? time
                : time == 0 ? null
                : Math.BitDecrement(time)
        );
        partition.CountsAt(to, counts);
        if (EventCascade.Fire(network, counts, triggers, time) is { } fault)
            return fault;
        partition.Locate(Array.ConvertAll(counts, count => (long)count)).Label.CopyTo(to, 0);
        return null;
    }

    private sealed record Group(GridIndex Target, string? Fault, List<int> Pairs);
}
