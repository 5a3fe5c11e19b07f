using System.Runtime.CompilerServices;
using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>One thread's scratch memory, and the kernel calls that it makes on one tile at a time.</summary>
internal sealed unsafe class TileWorkspace
{
    /// <summary>Few of the window's states lie beyond the cap, so each may hold more than an even share of the accuracy.</summary>
    private const double CapSignificance = 20;

    private readonly CompiledPlan compiled;
    private readonly MomentLayout layout;
    private readonly AlignedBuffer memory;
    private readonly FluxExchange exchange;
    private readonly Lookahead lookahead;
    private readonly StageSum[] sums = new StageSum[2];
    private readonly double** buffers;
    private readonly double* uniforms;
    private readonly int stride;
    private readonly int length;
    private readonly int moments;
    private int sumCount;
    private ImplicitSolver? solver;
    private Round? round;

    public TileWorkspace(CompiledPlan compiled)
    {
        (this.compiled, layout) = (compiled, compiled.Layout);
        (stride, length, moments) = (compiled.Tiling.Stride, compiled.Tiling.Length, layout.Moments.Length);

        // The spare plane after the fluxes is there for the shifted reads of the last channel.
        int work = (layout.Work.Count + 1) * stride,
            reductions = 8 * (layout.SumCount + layout.MaximumCount);
        memory = new(work + reductions + KernelBuffers.Count + layout.UniformCount);
        buffers = (double**)(memory.Start + work + reductions);
        buffers[KernelBuffers.Work] = memory.Start;
        buffers[KernelBuffers.Reductions] = memory.Start + work;
        buffers[KernelBuffers.Uniforms] = uniforms = memory.Start + work + reductions + KernelBuffers.Count;
        buffers[KernelBuffers.Shape] = compiled.Tiling.Shape.Start;
        Fill(WorkPlanes.Ones, 1);
        for (int channel = 0; channel < layout.Channels.Count; channel++)
        {
            if (layout.Work.ConstantRateOf(channel) is { } rate)
                Fill(layout.Work.RateOf(channel), rate);
        }
        exchange = new(memory.Start, moments, stride);
        lookahead = new(compiled.Tiling, layout);
    }

    /// <summary>The stage being run, which decides the half of the mail that is written.</summary>
    public int Stage { get; private set; }

    public ImplicitSolver Solver => solver ??= new(compiled, this);

    public double* Weights => uniforms + layout.Weights;

    public void Prepare(Round next, int stage)
    {
        Stage = stage;
        sumCount = 0;
        lookahead.Clear();
        if (ReferenceEquals(round, next))
            return;
        round = next;
        uniforms[MomentLayout.Significance] = CapSignificance * next.Significance;
        next.Reference.CopyTo(new Span<double>(uniforms + layout.Reference, compiled.Partition.FastCount));
        for (int m = 0; m < moments; m++)
            Weights[m] = 1 / (layout.Moments[m].At(next.Scale) * GaussianSize(layout.Moments[m].Degree));
    }

    /// <summary>Has the memory that this stage uses loaded ahead of its arithmetic, on one tile and into the next.</summary>
    public void Expect(List<Tile> tiles, int place, Registers registers) =>
        lookahead.Expect(tiles, place, registers, Stage, Stage == round!.Stages);

    /// <summary>Orders a sum of registers, which the next <see cref="Advance"/> or <see cref="Diagnose"/> forms first. Two may wait.</summary>
    public void Sum(in StageSum sum) => sums[sumCount++] = sum;

    /// <summary>Adds gain × the derivative at <paramref name="source"/> to <paramref name="target"/>, and exchanges flux with other tiles.</summary>
    public void Advance(Tile tile, ReactionSubset which, double* source, double* target, double gain, double fraction)
    {
        Point(tile, source, target, fraction);
        uniforms[MomentLayout.Gain] = gain;
        if (lookahead.IsEmpty)
        {
            FormSums();
            tile.Kernel.Derivative(which).Run(buffers, length);
            tile.Kernel.Arrivals(prefetches: false)?.Run(buffers, length);
        }
        else
        {
            AdvanceInStrips(tile.Kernel.Derivative(which, prefetches: true), tile.Kernel.Arrivals(prefetches: true));
        }
        exchange.Post(tile, target, Stage, Stage == round!.Stages - 1);
    }

    /// <summary>Adds gain × the change within each state, at the given <paramref name="fraction"/> of the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(Tile tile, ReactionSubset which, double* source, double* target, double gain, double fraction)
    {
        Point(tile, source, target, fraction);
        uniforms[MomentLayout.Gain] = gain;
        tile.Kernel.Derivative(which).Run(buffers, length);
    }

    /// <summary>Sends some moments whole, along the links of the events.</summary>
    public void Move(Tile tile, double* source, double* target)
    {
        VectorArithmetic.Copy(memory.Start + (WorkPlanes.First * stride), source, moments * stride);
        exchange.Post(tile, target, Stage, isLast: true);
    }

    /// <summary>Adds the inflow that the stage before this one left in the mail.</summary>
    public void Collect(Tile tile) => exchange.Deliver(tile, tile.LateInflows, Stage - 1, Stage == round!.Stages);

    /// <summary>Surveys some moments, writing each state's rate bounds and then the tile's sums and maxima to <paramref name="totals"/>.</summary>
    public void Diagnose(Tile tile, double* source, double* rates, double fraction, Span<double> totals)
    {
        Point(tile, source, tile.Error, fraction);
        double* lanes = buffers[KernelBuffers.Reductions];
        VectorArithmetic.Clear(lanes, 8 * (layout.SumCount + layout.MaximumCount));
        buffers[KernelBuffers.Rates] = rates;
        if (lookahead.IsEmpty)
        {
            FormSums();
            compiled.Kernel.Diagnostics.Run(buffers, length);
        }
        else
        {
            DiagnoseInStrips();
        }
        for (int i = 0; i < totals.Length; i++, lanes += 8)
        {
            double total = lanes[0];
            for (int lane = 1; lane < 8; lane++)
                total =
                    i < layout.SumCount ? total + lanes[lane]
                    : lanes[lane] > total ? lanes[lane]
                    : total;
            totals[i] = total;
        }
    }

    /// <summary>The root mean square of x^n for a standard Gaussian x.</summary>
    private static double GaussianSize(int n) => n <= 1 ? 1 : Math.Sqrt((2 * n) - 1) * GaussianSize(n - 1);

    private void Fill(int plane, double value)
    {
        for (int state = 0; state < stride; state++)
            memory.Start[(plane * stride) + state] = value;
    }

    /// <summary>Forms the sums that wait, from number <paramref name="first"/> to the end of the registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FormSums(int first = 0)
    {
        for (int i = 0; i < sumCount; i++)
            sums[i].Apply(first, (moments * stride) + 8 - first);
        sumCount = 0;
    }

    /// <summary>
    /// Takes sums, derivative and arrivals a strip at a time, so that each number comes into the cache once. The arrivals
    /// follow at the distance of the longest move. Those of the first states come last, since their masked lanes read
    /// the end of another plane, which must not be left over from another tile.
    /// </summary>
    /// <remarks>
    /// Slabs have the same offsets but for the outer one, and away from the tile's ends the same masks. So the first
    /// such slab's planes of <see cref="KernelBuffers.Shape"/> serve for all, and stay in the cache.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdvanceInStrips(VectorLoop derivative, VectorLoop? arrivals)
    {
        var tiling = compiled.Tiling;
        int lag = tiling.LongestShift,
            arrived = lag,
            wholeSlabs = -Math.Max(8, tiling.Slab);
        double* shape = tiling.Shape.Start,
            outerOrigin = uniforms + MomentLayout.Origin + tiling.OuterAxis;
        double origin = *outerOrigin,
            slabsPerState = 1.0 / tiling.Slab;
        for (int first = 0; first < length; first += Lookahead.Strip)
        {
            int end = Math.Min(length, first + Lookahead.Strip),
                ready = end == length ? end : end - lag;
            lookahead.FetchPlanes(arrivals is null ? 2 : 3, first);
            for (int i = 0; i < sumCount; i++)
                sums[i].Apply(first, end - first, moments, stride);
            buffers[KernelBuffers.FixedAhead] = lookahead.Ahead(0, first, first);
            buffers[KernelBuffers.Ahead] = lookahead.Ahead(1, first, first);
            buffers[KernelBuffers.Shape] = shape - (first & wholeSlabs);
            *outerOrigin = origin + ((first & wholeSlabs) * slabsPerState);
            derivative.Run(buffers, first, end);
            lookahead.FetchRanges();
            if (arrivals is null || ready <= arrived)
                continue;
            buffers[KernelBuffers.Ahead] = lookahead.Ahead(2, arrived + lag, arrived);
            buffers[KernelBuffers.Shape] = ready > length - lag ? shape : shape - ((arrived - lag) & wholeSlabs);
            arrivals.Run(buffers, arrived, ready);
            arrived = ready;
        }
        buffers[KernelBuffers.Ahead] = lookahead.Ahead(2, length + lag, 0);
        buffers[KernelBuffers.Shape] = shape;
        arrivals?.Run(buffers, 0, lag);
        FormSums(moments * stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DiagnoseInStrips()
    {
        for (int first = 0; first < length; first += Lookahead.Strip)
        {
            int end = Math.Min(length, first + Lookahead.Strip);
            lookahead.FetchRanges();
            for (int i = 0; i < sumCount; i++)
                sums[i].Apply(first, end - first, moments, stride);
            lookahead.FetchPlanes(0, first);
            compiled.Kernel.Diagnostics.Run(buffers, first, end);
        }
        FormSums(moments * stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Point(Tile tile, double* source, double* target, double fraction)
    {
        buffers[KernelBuffers.Source] = source;
        buffers[KernelBuffers.Target] = target;
        buffers[KernelBuffers.Fixed] = tile.Fixed;
        int[] origin = tile.Origin;
        for (int axis = 0; axis < origin.Length; axis++)
            uniforms[MomentLayout.Origin + axis] = origin[axis];
        for (int term = 0; term < layout.TimeTerms.Count; term++)
            uniforms[layout.Times + term] = layout.TimeTerms[term].Evaluate([], round!.TimeAt(fraction));
    }
}
