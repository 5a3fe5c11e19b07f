using Hme.Numerics.Concurrency;
using Hme.Numerics.Integration;
using Hme.Numerics.Reconstruction;

namespace Hme.Numerics.Engine;

/// <summary>
/// The tiles that one owner advances: an actor, or in one process the whole window. It reads only its own moments and
/// its neighbours' halos, and each tile's result is the same however tiles are grouped.
/// </summary>
internal sealed unsafe class Block : IParallelWork
{
    /// <summary>Below this many numbers, handing a stage to other threads costs more than it saves.</summary>
    private const int SharedFrom = 30_000;

    /// <summary>A register larger than this does not stay in the second-level cache.</summary>
    private const int CachedNumbers = 120_000;

    /// <summary>More runs let a thread help a slower one, but flux between runs takes the longer way through the mail.</summary>
    private const int TilesInRun = 32;

    private const int MaxRunsOfThread = 8;

    private readonly CompiledPlan compiled;
    private readonly TileConnections connections;
    private readonly ThreadTeam? team;
    private readonly TileWorkspace[] workspaces;
    private readonly RoundReportBuilder[] findings;
    private readonly TileReconstruction?[] fits;
    private Round round = new(0, Scheme.Diagnostics, 0, 0, 0);
    private Stepper? stepper;
    private int stage;
    private bool exceedsCache;

    public Block(CompiledPlan compiled, GridIndex id)
        : this(compiled, id, team: null) { }

    /// <summary>The whole window, with its tiles shared among threads.</summary>
    public Block(CompiledPlan compiled, ThreadTeam team)
        : this(compiled, null, team) { }

    /// <summary>A block as it stood after <see cref="Begin"/> of <paramref name="round"/>.</summary>
    public Block(CompiledPlan compiled, GridIndex id, BlockState saved, Round round)
        : this(compiled, id)
    {
        Array.ForEach(saved.Known, connections.Add);
        foreach (var tile in saved.Tiles)
            (
                connections.TileAt(tile.Cell)
                ?? throw new SolveException("A checkpoint does not fit its plan: a tile lies outside its block.")
            ).Restore(tile.Values);
        Open(round);
    }

    private Block(CompiledPlan compiled, GridIndex? id, ThreadTeam? team)
    {
        (this.compiled, this.team) = (compiled, team);
        connections = new(compiled, id);
        workspaces = new TileWorkspace[team?.Size ?? 1];
        findings = Array.ConvertAll(workspaces, _ => new RoundReportBuilder(compiled));
        fits = new TileReconstruction[workspaces.Length];
    }

    /// <summary>The blocks whose halos this one needs in the open round.</summary>
    public IReadOnlyList<GridIndex> Sources => connections.Sources;

    public IReadOnlyList<GridIndex> Targets => connections.Targets;

    public long States => (long)connections.Tiles.Count * compiled.StatesPerTile;

    /// <summary>Lets a long output round be given up between tiles.</summary>
    public CancellationToken Cancellation { get; init; }

    public void Begin(Round next)
    {
        for (int i = 0; next.Commit && i < connections.Tiles.Count; i++)
            connections.Tiles[i].Commit();
        if (round.Reference.Length > 0 && !round.Reference.AsSpan().SequenceEqual(next.Reference))
            new ReferenceShift(compiled, round.Reference, next.Reference).Apply(connections.Tiles);
        foreach (var cell in next.Removed)
            connections.Remove(cell);
        foreach (var cell in next.Added)
            connections.Add(cell);
        foreach (var seed in next.Seeds)
        {
            if (connections.TileAt(compiled.Tiling.TileOf(seed.Label)) is not { } tile)
                continue;
            for (int m = 0, state = compiled.Tiling.StateOf(seed.Label); m < seed.Moments.Length; m++)
                tile.State[(m * compiled.Tiling.Stride) + state] += seed.Moments[m];
        }
        Open(next);
    }

    /// <summary>Call between <see cref="Begin"/> and the first stage.</summary>
    public BlockState Save() =>
        new(connections.KnownCells, [.. connections.Tiles.ConvertAll(tile => new TileState(tile.Cell, tile.Save()))]);

    /// <summary>Runs a stage. Any but the first needs every source's halo of the stage before.</summary>
    public void RunStage(int stage)
    {
        this.stage = stage;
        bool isEnd = stage == round.Stages,
            shared = round.Scheme == Scheme.Output
                ? team is { Size: > 1 } && connections.Tiles.Count > 1 && States > 200
                : connections.Runs > 1;
        int items = isEnd ? connections.Tiles.Count : connections.Runs;
        int workers = shared ? workspaces.Length : 1;
        for (int worker = 0; worker < workers; worker++)
            (workspaces[worker] = compiled.Rent()).Prepare(round, stage);
        if (shared)
            team!.Share(this, items);
        for (int item = 0; !shared && item < items; item++)
            Run(0, item);
        for (int worker = workers - 1; worker >= 0; worker--)
            compiled.Return(workspaces[worker]);
    }

    /// <summary>What a stage sends to one of the <see cref="Targets"/>. The stage after next overwrites it.</summary>
    public ReadOnlyMemory<double> Halo(int target, int stage) => connections.Outbox(target).Read(stage);

    /// <summary>Takes a source's halo, once this block has run the same stage.</summary>
    public void Receive(GridIndex source, int stage, ReadOnlySpan<double> halo) =>
        connections.Inbox(source).Write(stage, halo);

    /// <summary>Ends the round, which needs every source's halo of the last stage. An output round runs its fits here.</summary>
    public RoundReport Finish()
    {
        RunStage(round.Stages);
        var reports = new List<RoundReport>(findings.Length);
        for (int worker = 0; worker < findings.Length; worker++)
        {
            if (round.Scheme != Scheme.Output && (worker == 0 || !findings[worker].IsEmpty))
                reports.Add(findings[worker].Take());
            else if (round.Scheme == Scheme.Output && (worker == 0 || fits[worker] is not null))
                reports.Add((fits[worker] ?? new(compiled, round)).Report());
            fits[worker] = null;
        }
        return RoundReport.Merge(reports);
    }

    /// <summary>Takes a run of tiles through the stage, or one tile through the end of the round.</summary>
    public void Run(int worker, int item)
    {
        var workspace = workspaces[worker];
        if (stage == round.Stages)
        {
            Conclude(worker, Enter(item, workspace), workspace);
            return;
        }
        for (int place = connections.StartOf(item), end = connections.StartOf(item + 1); place < end; place++)
        {
            var tile = Enter(place, workspace);
            if (stage == 0)
                SlowDown(tile, workspace);
            stepper!.Stage(tile, workspace);
        }
    }

    private Tile Enter(int place, TileWorkspace workspace)
    {
        var tile = connections.Tiles[place];
        if (exceedsCache && stepper is not null)
            workspace.Expect(connections.Tiles, place, stepper.Uses(stage));
        if (stage > 0)
            workspace.Collect(tile);
        return tile;
    }

    private void Open(Round next)
    {
        (round, stepper) = (next, Stepper.For(next));
        connections.Connect(next, Runs());
        exceedsCache = States * compiled.Layout.Moments.Length > CachedNumbers;
    }

    private int Runs()
    {
        long weight =
            (long)connections.Count
            * compiled.StatesPerTile
            * compiled.Layout.Moments.Length
            * (2 + compiled.Layout.Channels.Count)
            * (round.Scheme == Scheme.Imex ? 8 : 1)
            / 4;
        if (team is not { Size: > 1 } || weight < SharedFrom)
            return 1;
        int each = Math.Clamp(connections.Count / (team.Size * TilesInRun), 1, MaxRunsOfThread);
        return Math.Min(connections.Count, team.Size * each);
    }

    private void SlowDown(Tile tile, TileWorkspace workspace)
    {
        if (!tile.HasRates)
            workspace.Diagnose(tile, tile.State, tile.Rates, 0, []);
        tile.HasRates = true;
        int stride = compiled.Tiling.Stride,
            last = compiled.Layout.RatePlanes - 1;
        VectorArithmetic.SlowDown(
            tile.Fixed,
            stride,
            round.RateCap,
            tile.Rates,
            round.Scheme == Scheme.Imex ? 0 : last,
            tile.Rates + (last * stride)
        );
    }

    private void Conclude(int worker, Tile tile, TileWorkspace workspace)
    {
        Cancellation.ThrowIfCancellationRequested();
        if (round.Scheme == Scheme.Output)
        {
            (fits[worker] ??= new(compiled, round)).Add(tile);
            return;
        }
        stepper?.Finish(tile, workspace);
        findings[worker].Add(tile, workspace, round, stepper);
    }
}
