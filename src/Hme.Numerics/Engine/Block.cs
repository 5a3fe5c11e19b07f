using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;
using Hme.Numerics.Reconstruction;

namespace Hme.Numerics.Engine;

/// <summary>
/// The tiles that one owner advances: an actor, or in one process the whole window. It reads only its own moments and
/// its neighbours' halos, and each tile's result is the same however tiles are grouped.
/// </summary>
internal sealed unsafe class Block : IShared
{
    /// <summary>Below this many numbers, handing a stage to other threads costs more than it saves.</summary>
    private const int SharedFrom = 30_000;

    /// <summary>A register larger than this does not stay in the second-level cache beside the others and the mail.</summary>
    private const int CachedNumbers = 30_000;

    private readonly Job job;
    private readonly Wiring wiring;
    private readonly Crew? crew;
    private readonly Workspace[] workspaces;
    private readonly Findings[] findings;
    private readonly TileFits?[] fits;
    private Round round = new(0, Scheme.Survey, 0, 0, 0);
    private Stepper? stepper;
    private int stage;
    private bool exceedsCache;

    public Block(Job job, Cell id)
        : this(job, id, crew: null) { }

    /// <summary>The whole window, with its tiles shared among threads.</summary>
    public Block(Job job, Crew crew)
        : this(job, null, crew) { }

    /// <summary>A block as it stood after <see cref="Begin"/> of <paramref name="round"/>.</summary>
    public Block(Job job, Cell id, BlockState saved, Round round)
        : this(job, id)
    {
        Array.ForEach(saved.Known, wiring.Add);
        foreach (var tile in saved.Tiles)
            (
                wiring.TileAt(tile.Cell)
                ?? throw new SolveException("A checkpoint does not fit its plan: a tile lies outside its block.")
            ).Restore(tile.Values);
        Open(round);
    }

    private Block(Job job, Cell? id, Crew? crew)
    {
        (this.job, this.crew) = (job, crew);
        wiring = new(job, id);
        workspaces = new Workspace[crew?.Size ?? 1];
        findings = Array.ConvertAll(workspaces, _ => new Findings(job));
        fits = new TileFits[workspaces.Length];
    }

    /// <summary>The blocks whose halos this one needs in the open round.</summary>
    public IReadOnlyList<Cell> Sources => wiring.Sources;

    public IReadOnlyList<Cell> Targets => wiring.Targets;

    public long States => (long)wiring.Tiles.Count * job.StatesPerTile;

    /// <summary>Lets a long output round be given up between tiles.</summary>
    public CancellationToken Cancellation { get; init; }

    public void Begin(Round next)
    {
        for (int i = 0; next.Commit && i < wiring.Tiles.Count; i++)
            wiring.Tiles[i].Commit();
        if (round.Reference.Length > 0 && !round.Reference.AsSpan().SequenceEqual(next.Reference))
            new ReferenceShift(job, round.Reference, next.Reference).Apply(wiring.Tiles);
        foreach (var cell in next.Removed)
            wiring.Remove(cell);
        foreach (var cell in next.Added)
            wiring.Add(cell);
        foreach (var seed in next.Seeds)
        {
            if (wiring.TileAt(job.Tiling.TileOf(seed.Label)) is not { } tile)
                continue;
            for (int m = 0, state = job.Tiling.StateOf(seed.Label); m < seed.Moments.Length; m++)
                tile.State[(m * job.Tiling.Stride) + state] += seed.Moments[m];
        }
        Open(next);
    }

    /// <summary>Call between <see cref="Begin"/> and the first stage.</summary>
    public BlockState Save() =>
        new(wiring.KnownCells, [.. wiring.Tiles.ConvertAll(tile => new TileState(tile.Cell, tile.Save()))]);

    /// <summary>Runs a stage. Any but the first needs every source's halo of the stage before.</summary>
    public void RunStage(int stage)
    {
        this.stage = stage;
        bool shared =
            crew is { Size: > 1 }
            && wiring.Tiles.Count > 1
            && (round.Scheme == Scheme.Output ? States > 200 : Weight() >= SharedFrom);
        int workers = shared ? workspaces.Length : 1;
        for (int worker = 0; worker < workers; worker++)
            (workspaces[worker] = job.Rent()).Prepare(round, stage);
        if (shared)
            crew!.Share(this, wiring.Tiles.Count);
        for (int tile = 0; !shared && tile < wiring.Tiles.Count; tile++)
            Run(0, tile);
        for (int worker = workers - 1; worker >= 0; worker--)
            job.Return(workspaces[worker]);
    }

    /// <summary>What a stage sends to one of the <see cref="Targets"/>. The stage after next overwrites it.</summary>
    public ReadOnlyMemory<double> Halo(int target, int stage) => wiring.Outbox(target).Read(stage);

    /// <summary>Takes a source's halo, once this block has run the same stage.</summary>
    public void Receive(Cell source, int stage, ReadOnlySpan<double> halo) => wiring.Inbox(source).Write(stage, halo);

    /// <summary>Ends the round, which needs every source's halo of the last stage. An output round runs its fits here.</summary>
    public Report Finish()
    {
        RunStage(round.Stages);
        var reports = new List<Report>(findings.Length);
        for (int worker = 0; worker < findings.Length; worker++)
        {
            if (round.Scheme != Scheme.Output && (worker == 0 || !findings[worker].IsEmpty))
                reports.Add(findings[worker].Take());
            else if (round.Scheme == Scheme.Output && (worker == 0 || fits[worker] is not null))
                reports.Add((fits[worker] ?? new(job, round)).Report());
            fits[worker] = null;
        }
        return Report.Merge(reports);
    }

    public void Run(int worker, int item)
    {
        var (tile, workspace) = (wiring.Tiles[item], workspaces[worker]);
        if (stage > 0 && exceedsCache && item + 1 < wiring.Tiles.Count)
            Planes.Prefetch(wiring.Tiles[item + 1].Pending, tile.Size);
        if (stage > 0)
            workspace.Collect(tile);
        else if (stepper is not null)
            SlowDown(tile, workspace);
        if (stage < round.Stages)
            stepper!.Stage(tile, workspace);
        else
            Conclude(worker, tile, workspace);
    }

    private long Weight() =>
        States
        * job.Layout.Moments.Length
        * (2 + job.Layout.Channels.Count)
        * (round.Scheme == Scheme.Imex ? 8 : 1)
        / 4;

    private void Open(Round next)
    {
        (round, stepper) = (next, Stepper.For(next));
        wiring.Connect(next);
        exceedsCache = States * job.Layout.Moments.Length > CachedNumbers;
    }

    private void SlowDown(Tile tile, Workspace workspace)
    {
        if (!tile.IsSurveyed)
            workspace.Survey(tile, tile.State, tile.Rates, 0, []);
        tile.IsSurveyed = true;
        int stride = job.Tiling.Stride,
            last = job.Layout.RatePlanes - 1;
        Planes.SlowDown(
            tile.Fixed,
            stride,
            round.RateCap,
            tile.Rates,
            round.Scheme == Scheme.Imex ? 0 : last,
            tile.Rates + (last * stride)
        );
    }

    private void Conclude(int worker, Tile tile, Workspace workspace)
    {
        Cancellation.ThrowIfCancellationRequested();
        if (round.Scheme == Scheme.Output)
        {
            (fits[worker] ??= new(job, round)).Add(tile);
            return;
        }
        stepper?.Finish(tile, workspace);
        findings[worker].Add(tile, workspace, round, stepper);
    }
}
