namespace Hme.Numerics.Integration;

/// <summary>
/// A block's view of the window: its own tiles, the others near them, and the mail between them. Sender and receiver
/// both walk the tiles in sorted order, so they agree on a halo's layout without sending it.
/// </summary>
internal sealed class Wiring(Job job, Cell? id)
{
    private readonly Dictionary<Cell, Known> known = [];
    private readonly List<Known> sorted = [];
    private readonly Mailbox own = new();
    private readonly Dictionary<Cell, Mailbox> outboxes = [];
    private readonly Dictionary<Cell, Mailbox> inboxes = [];
    private bool changed;
    private bool forEvents;
    private double segment;

    public List<Tile> Tiles { get; } = [];

    public List<Cell> Sources { get; } = [];

    public List<Cell> Targets { get; } = [];

    public Cell[] KnownCells => [.. known.Keys];

    public Tile? TileAt(Cell cell) => known.GetValueOrDefault(cell)?.Tile;

    public Mailbox Outbox(int target) => outboxes[Targets[target]];

    public Mailbox Inbox(Cell source) => inboxes[source];

    public void Add(Cell cell)
    {
        if (id is not null && !job.Concerns(id, cell))
            return;
        var block = id is null ? null : job.BlockOf(cell);
        if (known.TryAdd(cell, new(cell, block, Equals(block, id) ? new(job, cell) : null)))
            sorted.Add(known[cell]);
        changed = true;
    }

    public void Remove(Cell cell)
    {
        if (known.Remove(cell, out var removed))
            changed = removed.IsGone = true;
    }

    /// <summary>Brings the ports up to date with the window and with the round's kind of links.</summary>
    public void Connect(Round round)
    {
        bool events = round.Scheme == Scheme.Events;
        bool relink = events != forEvents || (segment != round.SegmentStart && job.Plan.Network.Events.Length > 0);
        if (!changed && !relink)
            return;
        (changed, forEvents, segment) = (false, events, round.SegmentStart);
        sorted.RemoveAll(tile => tile.IsGone);
        sorted.Sort((a, b) => a.Cell.CompareTo(b.Cell));
        Reset(relink);
        foreach (var source in sorted)
        {
            source.Ports ??= (
                events ? job.Links.OfEvents(source.Cell, segment) : job.Links.OfReactions(source.Cell, segment)
            ).ConvertAll(link => new Port(link));
            foreach (var port in source.Ports)
                Connect(source, port);
        }
        foreach (var mail in (Mailbox[])[own, .. outboxes.Values, .. inboxes.Values])
            mail.Open();
        foreach (var source in sorted)
            source.Ports!.ForEach(port => port.Locate());
    }

    private static Mailbox Find(Dictionary<Cell, Mailbox> boxes, List<Cell> used, Cell block)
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
        foreach (var mail in (Mailbox[])[own, .. outboxes.Values, .. inboxes.Values])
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

    private void Connect(Known source, Port port)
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
        port.Offset = port.Mail?.Reserve(((port.Route.Length * job.Layout.Moments.Length) + 7) & ~7) ?? 0;
        port.Lost = 0;
    }

    /// <summary>A tile of the window; only an own one has its states here.</summary>
    private sealed record Known(Cell Cell, Cell? Block, Tile? Tile)
    {
        public List<Port>? Ports { get; set; }

        public bool IsGone { get; set; }
    }
}
