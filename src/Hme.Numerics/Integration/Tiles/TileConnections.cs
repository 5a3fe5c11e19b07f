namespace Hme.Numerics.Integration;

/// <summary>
/// A block's view of the window: its own tiles, the others near them, and the mail between them. Sender and receiver
/// both walk the tiles in sorted order, so they agree on a halo's layout without sending it.
/// </summary>
internal sealed class TileConnections(CompiledPlan compiled, GridIndex? id)
{
    private readonly Dictionary<GridIndex, Known> known = [];
    private readonly List<Known> sorted = [];
    private readonly FluxBuffer own = new();
    private readonly Dictionary<GridIndex, FluxBuffer> outboxes = [];
    private readonly Dictionary<GridIndex, FluxBuffer> inboxes = [];
    private bool changed;
    private bool forEvents;
    private double segment;

    public List<Tile> Tiles { get; } = [];

    public List<GridIndex> Sources { get; } = [];

    public List<GridIndex> Targets { get; } = [];

    public GridIndex[] KnownCells => [.. known.Keys];

    public Tile? TileAt(GridIndex cell) => known.GetValueOrDefault(cell)?.Tile;

    public FluxBuffer Outbox(int target) => outboxes[Targets[target]];

    public FluxBuffer Inbox(GridIndex source) => inboxes[source];

    public void Add(GridIndex cell)
    {
        if (id is not null && !compiled.Concerns(id, cell))
            return;
        var block = id is null ? null : compiled.BlockOf(cell);
        if (known.TryAdd(cell, new(cell, block, Equals(block, id) ? new(compiled, cell) : null)))
            sorted.Add(known[cell]);
        changed = true;
    }

    public void Remove(GridIndex cell)
    {
        if (known.Remove(cell, out var removed))
            changed = removed.IsGone = true;
    }

    /// <summary>Brings the ports up to date with the window and with the round's kind of links.</summary>
    public void Connect(Round round)
    {
        bool events = round.Scheme == Scheme.Events;
        bool relink = events != forEvents || (segment != round.SegmentStart && compiled.Plan.Network.Events.Length > 0);
        if (!changed && !relink)
            return;
        (changed, forEvents, segment) = (false, events, round.SegmentStart);
        sorted.RemoveAll(tile => tile.IsGone);
        sorted.Sort((a, b) => a.Cell.CompareTo(b.Cell));
        Reset(relink);
        foreach (var source in sorted)
        {
            source.Ports ??= (
                events
                    ? compiled.Links.OfEvents(source.Cell, segment)
                    : compiled.Links.OfReactions(source.Cell, segment)
            ).ConvertAll(link => new LinkEnd(link));
            foreach (var port in source.Ports)
                Connect(source, port);
        }
        foreach (var mail in (FluxBuffer[])[own, .. outboxes.Values, .. inboxes.Values])
            mail.Open();
        foreach (var source in sorted)
            source.Ports!.ForEach(port => port.Locate());
    }

    private static FluxBuffer Find(Dictionary<GridIndex, FluxBuffer> boxes, List<GridIndex> used, GridIndex block)
    {
        if (!boxes.TryGetValue(block, out var mail))
            boxes[block] = mail = new();
        if (mail.Length == 0)
            used.Add(block);
        return mail;
    }

    private void Reset(bool relink)
    {
        Tiles.Clear();
        Sources.Clear();
        Targets.Clear();
        foreach (var mail in (FluxBuffer[])[own, .. outboxes.Values, .. inboxes.Values])
            mail.Clear();
        foreach (var entry in sorted)
        {
            entry.Ports = relink ? null : entry.Ports;
            if (entry.Tile is not { } tile)
                continue;
            Tiles.Add(tile);
            tile.Inflows.Clear();
            tile.Outflows.Clear();
        }
    }

    private void Connect(Known source, LinkEnd port)
    {
        var target = port.Link.Fault is null ? known.GetValueOrDefault(port.Link.Target) : null;
        source.Tile?.Outflows.Add(port);
        target?.Tile?.Inflows.Add(port);
        port.Mail =
            target is null ? null
            : source.Tile is null ? (target.Tile is null ? null : Find(inboxes, Sources, source.Block!))
            : target.Tile is null ? Find(outboxes, Targets, target.Block!)
            : own;

        // Whole cache lines, so that no vector of a parcel straddles two, and no two threads write to one.
        port.Offset = port.Mail?.Reserve(((port.Route.Length * compiled.Layout.Moments.Length) + 7) & ~7) ?? 0;
        port.Lost = 0;
    }

    /// <summary>A tile of the window; only an own one has its states here.</summary>
    private sealed record Known(GridIndex Cell, GridIndex? Block, Tile? Tile)
    {
        public List<LinkEnd>? Ports { get; set; }

        public bool IsGone { get; set; }
    }
}
