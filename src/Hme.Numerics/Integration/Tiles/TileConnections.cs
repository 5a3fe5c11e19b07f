namespace Hme.Numerics.Integration;

/// <summary>
/// A block's view of the window: its own tiles, the others near them, and the ways of the flux between them. Sender and
/// receiver both walk the tiles in sorted order, so they agree on a halo's layout without sending it.
/// </summary>
/// <remarks>
/// A tile adds its inflows in a fixed order: those from its own layer, then the others, each by the order of the senders.
/// One thread takes a run of tiles in that order too. So within a layer and a run, flux arrives in the stage that makes it,
/// while it is in the cache: at once in a tile that the stage has passed, and by a short-lived parcel in one still to come.
/// Any other inflow, and all that follow it in the order, wait in the mail for the next stage.
/// </remarks>
internal sealed class TileConnections(CompiledPlan compiled, GridIndex? id)
{
    /// <summary>Once a stage has passed this many numbers of each register, a tile is leaving the second-level cache.</summary>
    private const int NearNumbers = 12_000;

    private readonly Dictionary<GridIndex, Known> known = [];
    private readonly List<Known> sorted = [];
    private readonly FluxBuffer own = new();
    private readonly Dictionary<GridIndex, FluxBuffer> outboxes = [];
    private readonly Dictionary<GridIndex, FluxBuffer> inboxes = [];

    /// <summary>The short-lived parcels of the present run that are delivered by now, so that their room is free.</summary>
    private readonly List<LinkEnd> delivered = [];
    private Transfer[] transfers = [];
    private bool changed;
    private bool forEvents;
    private double segment;

    public List<Tile> Tiles { get; } = [];

    /// <summary>The number of runs into which the tiles are cut.</summary>
    public int Runs { get; private set; } = 1;

    /// <summary>The number of tiles, with those added and removed since the last connection.</summary>
    public int Count { get; private set; }

    public List<GridIndex> Sources { get; } = [];

    public List<GridIndex> Targets { get; } = [];

    public GridIndex[] KnownCells => [.. known.Keys];

    public Tile? TileAt(GridIndex cell) => known.GetValueOrDefault(cell)?.Tile;

    /// <summary>The first tile of a run.</summary>
    public int StartOf(int run) => (int)((long)Tiles.Count * run / Runs);

    public FluxBuffer Outbox(int target) => outboxes[Targets[target]];

    public FluxBuffer Inbox(GridIndex source) => inboxes[source];

    public void Add(GridIndex cell)
    {
        if (id is not null && !compiled.Concerns(id, cell))
            return;
        var block = id is null ? null : compiled.BlockOf(cell);
        if (known.TryAdd(cell, new(cell, block, Equals(block, id) ? new(compiled, cell) : null)))
        {
            sorted.Add(known[cell]);
            Count += Equals(block, id) ? 1 : 0;
        }
        changed = true;
    }

    public void Remove(GridIndex cell)
    {
        if (!known.Remove(cell, out var removed))
            return;
        changed = removed.IsGone = true;
        Count -= removed.Tile is null ? 0 : 1;
    }

    /// <summary>Brings the ports up to date with the window and with the round's kind of links.</summary>
    public void Connect(Round round, int runs)
    {
        bool events = round.Scheme == Scheme.Events;
        bool relink = events != forEvents || (segment != round.SegmentStart && compiled.Plan.Network.Events.Length > 0);
        if (!changed && !relink && runs == Runs)
            return;
        (changed, forEvents, segment) = (false, events, round.SegmentStart);
        Runs = runs;
        sorted.RemoveAll(tile => tile.IsGone);
        sorted.Sort((a, b) => compiled.Tiling.Compare(a.Cell, b.Cell));
        Reset(relink);
        foreach (var source in sorted)
        {
            source.Ports ??= (
                events
                    ? compiled.Links.OfEvents(source.Cell, segment)
                    : compiled.Links.OfReactions(source.Cell, segment)
            ).ConvertAll(link => new LinkEnd(link));
            if (source.StartsRun)
                delivered.Clear();
            delivered.AddRange(source.Early);
            foreach (var port in source.Ports)
                Connect(source, port);
        }
        foreach (var mail in (FluxBuffer[])[own, .. outboxes.Values, .. inboxes.Values])
            mail.Open();
        ListTransfers();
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
            entry.Early.Clear();
            entry.Late.Clear();
            entry.LateFromLayer = 0;
            if (entry.Tile is not { } tile)
                continue;
            entry.Place = Tiles.Count;
            Tiles.Add(tile);
            tile.Outflows.Clear();
        }
        int run = -1;
        foreach (var entry in sorted)
        {
            entry.StartsRun = entry.Tile is not null && entry.Place == StartOf(run + 1);
            run += entry.StartsRun ? 1 : 0;
            entry.Run = entry.Tile is null ? -1 : run;
        }
    }

    private void Connect(Known source, LinkEnd port)
    {
        var target = port.Link.Fault is null ? known.GetValueOrDefault(port.Link.Target) : null;
        source.Tile?.Outflows.Add(port);
        port.Reset();
        if (target is null || (source.Tile is null && target.Tile is null))
            return;
        bool inLayer = compiled.Tiling.InOneLayer(source.Cell, target.Cell);
        if (inLayer && source.Run == target.Run && target.LateFromLayer == 0)
        {
            ConnectEarly(source, target, port);
            return;
        }
        port.Mail =
            source.Tile is null ? Find(inboxes, Sources, source.Block!)
            : target.Tile is null ? Find(outboxes, Targets, target.Block!)
            : own;
        port.Offset = port.Mail.Reserve(ParcelLength(port));
        if (target.Tile is not null)
            target.Late.Insert(inLayer ? target.LateFromLayer++ : target.Late.Count, port);
    }

    private void ConnectEarly(Known source, Known target, LinkEnd port)
    {
        port.IsFar = (long)Math.Abs(target.Place - source.Place) * source.Tile!.Size > NearNumbers;
        if (target.Place <= source.Place)
        {
            port.Neighbour = target.Tile;
            return;
        }
        int length = ParcelLength(port),
            free = delivered.Count - 1;
        while (free >= 0 && ParcelLength(delivered[free]) != length)
            free--;
        port.Mail = own;
        port.IsEarly = true;
        port.Offset = free < 0 ? own.Reserve(length) : delivered[free].Offset;
        if (free >= 0)
            delivered.RemoveAt(free);
        target.Early.Add(port);
    }

    /// <summary>Whole cache lines, so that no vector of a parcel straddles two, and no two threads write to one.</summary>
    private int ParcelLength(LinkEnd port) => ((port.Link.Route.Length * compiled.Layout.Moments.Length) + 7) & ~7;

    /// <summary>Lays all transfers in one array, in the order in which a stage reads them.</summary>
    private void ListTransfers()
    {
        int count = 0;
        foreach (var entry in sorted)
            count += entry.Tile is null ? 0 : entry.Late.Count + entry.Early.Count + entry.Ports!.Count;
        if (transfers.Length < count)
            transfers = new Transfer[count + (count / 4)];
        Array.Clear(transfers, count, transfers.Length - count);
        count = 0;
        foreach (var entry in sorted)
        {
            if (entry.Tile is not { } tile)
                continue;
            tile.LateInflows = List(entry.Late);
            tile.EarlyInflows = List(entry.Early);
            tile.Sendings = List(entry.Ports!);
        }

        ArraySegment<Transfer> List(List<LinkEnd> ports)
        {
            foreach (var port in ports)
                transfers[count++] = new(port, compiled.Layout.Work, compiled.Tiling.Stride);
            return new(transfers, count - ports.Count, ports.Count);
        }
    }

    /// <summary>A tile of the window; only an own one has its states here.</summary>
    private sealed record Known(GridIndex Cell, GridIndex? Block, Tile? Tile)
    {
        public List<LinkEnd>? Ports { get; set; }

        public List<LinkEnd> Early { get; } = [];

        public List<LinkEnd> Late { get; } = [];

        /// <summary>How many of the late inflows, which come first, are from its own layer.</summary>
        public int LateFromLayer { get; set; }

        /// <summary>Its place among the block's tiles.</summary>
        public int Place { get; set; }

        /// <summary>Its run, or −1 in another block.</summary>
        public int Run { get; set; }

        public bool StartsRun { get; set; }

        public bool IsGone { get; set; }
    }
}
