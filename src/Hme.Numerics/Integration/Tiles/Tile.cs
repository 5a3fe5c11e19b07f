using Hme.Numerics.Compilation;

namespace Hme.Numerics.Integration;

/// <summary>Some of a tile's registers.</summary>
[Flags]
internal enum Registers
{
    None = 0,
    State = 1,
    Trial = 2,
    Error = 4,
    Spare = 8,
    All = State | Trial | Error | Spare,
}

/// <summary>A dense box of slow states. Each moment is a plane, so that one vector instruction serves several states.</summary>
internal sealed unsafe class Tile
{
    private const int RegisterCount = 4;

    private readonly CompiledPlan compiled;
    private readonly AlignedBuffer memory;

    public Tile(CompiledPlan compiled, GridIndex cell)
    {
        (this.compiled, Cell) = (compiled, cell);
        memory = new(Length(compiled));
        HugePages.Advise(memory);
        Size = RegisterSize(compiled);
        int rates = compiled.Layout.RatePlanes * compiled.Tiling.Stride;
        State = memory.Start;
        Trial = State + Size;
        Error = Trial + Size;
        Spare = Error + Size;
        Rates = Spare + Size;
        TrialRates = Rates + rates;
        Fixed = TrialRates + rates;
        Kernel = compiled.Kernel.Without(compiled.FlatAxes.IdleIn(cell));
        Origin = new int[compiled.Partition.Axes];
        compiled.Tiling.LabelOf(cell, 0, Origin);
        FillTables();
    }

    public GridIndex Cell { get; }

    /// <summary>The derivatives and arrivals, without the reactions that are idle here.</summary>
    public Kernel Kernel { get; }

    /// <summary>The label of the first state.</summary>
    public int[] Origin { get; }

    /// <summary>The numbers in a register: the moments' planes, then one vector whose first lane gathers the step's lost probability.</summary>
    public int Size { get; }

    /// <summary>The accepted moments.</summary>
    public double* State { get; private set; }

    /// <summary>The moments at the end of the step being tried.</summary>
    public double* Trial { get; private set; }

    /// <summary>The estimate of that step's error.</summary>
    public double* Error { get; private set; }

    public double* Spare { get; }

    public double* Rates { get; private set; }

    public double* TrialRates { get; private set; }

    public double* Fixed { get; }

    /// <summary>The register to which the latest stage adds its inflow.</summary>
    public double* Pending { get; set; }

    /// <summary>Where this tile's flux goes.</summary>
    public List<LinkEnd> Outflows { get; } = [];

    /// <summary>The parcels that wait for the next stage. They are added after all other inflow.</summary>
    public ArraySegment<Transfer> LateInflows { get; set; }

    /// <summary>The parcels of tiles that the same stage has passed already.</summary>
    public ArraySegment<Transfer> EarlyInflows { get; set; }

    /// <summary>How each of the <see cref="Outflows"/> is sent.</summary>
    public ArraySegment<Transfer> Sendings { get; set; }

    /// <summary>The most probability that one link brought in the round's last stage.</summary>
    public double Inflow { get; set; }

    /// <summary>Whether <see cref="Rates"/> is known yet.</summary>
    public bool HasRates { get; set; }

    public static int Length(CompiledPlan compiled) =>
        (RegisterCount * RegisterSize(compiled))
        + (((2 * compiled.Layout.RatePlanes) + 1 + compiled.Layout.Tables.Count) * compiled.Tiling.Stride);

    public void SwapTrialAndError()
    {
        double* trial = Trial;
        Trial = Error;
        Error = trial;
    }

    public void Commit()
    {
        double* state = State,
            rates = Rates;
        State = Trial;
        Trial = state;
        Rates = TrialRates;
        TrialRates = rates;
        State[Size - 8] = 0;
    }

    /// <summary>The moments, then the rates if they are known, without padding.</summary>
    public double[] Save()
    {
        int states = compiled.Tiling.States,
            moments = compiled.Layout.Moments.Length;
        var values = new double[(moments + (HasRates ? compiled.Layout.RatePlanes : 0)) * states];
        for (int plane = 0; plane * states < values.Length; plane++)
            Plane(plane).CopyTo(values.AsSpan(plane * states));
        return values;
    }

    public void Restore(double[] values)
    {
        int states = compiled.Tiling.States,
            moments = compiled.Layout.Moments.Length;
        HasRates = values.Length == (moments + compiled.Layout.RatePlanes) * states;
        if (!HasRates && values.Length != moments * states)
            throw new SolveException("A checkpoint does not fit its plan: a tile has the wrong size.");
        for (int plane = 0; plane * states < values.Length; plane++)
            values.AsSpan(plane * states, states).CopyTo(Plane(plane));
    }

    private static int RegisterSize(CompiledPlan compiled) =>
        (compiled.Layout.Moments.Length * compiled.Tiling.Stride) + 8;

    private Span<double> Plane(int plane)
    {
        int moments = compiled.Layout.Moments.Length,
            stride = compiled.Tiling.Stride;
        return new(
            plane < moments ? State + (plane * stride) : Rates + ((plane - moments) * stride),
            compiled.Tiling.States
        );
    }

    private void FillTables()
    {
        var tables = compiled.Layout.Tables;
        var (label, counts) = (new int[compiled.Partition.Axes], new double[compiled.Partition.Counts.Length]);
        for (int state = 0; state < compiled.Tiling.States && tables.Count > 0; state++)
        {
            compiled.Tiling.LabelOf(Cell, state, label);
            compiled.Partition.CountsAt(label, counts);
            for (int table = 0; table < tables.Count; table++)
                Fixed[((1 + table) * compiled.Tiling.Stride) + state] = tables[table].Evaluate(counts, 0);
        }
    }
}
