using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private readonly double** buffers;
    private readonly double* uniforms;
    private readonly int stride;
    private readonly int moments;
    private ImplicitSolver? solver;
    private Round? round;

    public TileWorkspace(CompiledPlan compiled)
    {
        (this.compiled, layout) = (compiled, compiled.Layout);
        (stride, moments) = (compiled.Tiling.Stride, layout.Moments.Length);

        // The spare plane after the fluxes is there for the shifted reads of the last channel.
        int work = (((1 + layout.Channels.Count) * moments) + 1) * stride,
            reductions = 8 * (layout.SumCount + layout.MaximumCount);
        memory = new(work + reductions + KernelBuffers.Count + layout.UniformCount);
        buffers = (double**)(memory.Start + work + reductions);
        buffers[KernelBuffers.Work] = memory.Start;
        buffers[KernelBuffers.Reductions] = memory.Start + work;
        buffers[KernelBuffers.Uniforms] = uniforms = memory.Start + work + reductions + KernelBuffers.Count;
        buffers[KernelBuffers.Shape] = compiled.Tiling.Shape.Start;
    }

    /// <summary>The stage being run, which decides the half of the mail that is written.</summary>
    public int Stage { get; private set; }

    public ImplicitSolver Solver => solver ??= new(compiled, this);

    /// <summary>The change within each state, after <see cref="Evaluate"/>.</summary>
    public double* Local => memory.Start;

    public double* Weights => uniforms + layout.Weights;

    public void Prepare(Round next, int stage)
    {
        Stage = stage;
        if (ReferenceEquals(round, next))
            return;
        round = next;
        uniforms[MomentLayout.Significance] = CapSignificance * next.Significance;
        next.Reference.CopyTo(new Span<double>(uniforms + layout.Reference, compiled.Partition.FastCount));
        for (int m = 0; m < moments; m++)
            Weights[m] = 1 / (layout.Moments[m].At(next.Scale) * GaussianSize(layout.Moments[m].Degree));
    }

    /// <summary>Adds gain × the derivative at <paramref name="source"/> to <paramref name="target"/>, but for the inflow from other tiles, and posts the outflow.</summary>
    public void Advance(Tile tile, ReactionSubset which, double* source, double* target, double gain, double fraction)
    {
        Evaluate(tile, which, source, gain, fraction);
        buffers[KernelBuffers.Target] = target;
        compiled.Kernel.Arrivals.Run(buffers, stride);
        Post(tile, Local + (moments * stride), target);
    }

    /// <summary>Computes gain × the derivative at the given <paramref name="fraction"/> of the step, into scratch memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(Tile tile, ReactionSubset which, double* source, double gain, double fraction)
    {
        Point(tile, source, fraction);
        uniforms[MomentLayout.Gain] = gain;
        compiled.Kernel.Derivative(which).Run(buffers, stride);
    }

    /// <summary>Packs each link's share of the fluxes for its target. What is bound for a missing tile is lost.</summary>
    public void Post(Tile tile, double* fluxes, double* target)
    {
        tile.Pending = target;
        foreach (var port in CollectionsMarshal.AsSpan(tile.Outflows))
        {
            double* flux = fluxes + (port.Channel * moments * stride);
            if (port.Mail is not null)
                port.Route.Pack(flux, moments, stride, port.Parcel(Stage));
            else
                target[tile.Size - 8] += port.Lost = port.Route.Total(flux);
        }
    }

    /// <summary>Adds the inflow that the stage before this one posted.</summary>
    public void Collect(Tile tile)
    {
        double largest = 0;
        foreach (var port in CollectionsMarshal.AsSpan(tile.Inflows))
            largest = double.MaxNative(
                largest,
                Math.Abs(port.Route.Deliver(port.Parcel(Stage - 1), tile.Pending, moments, stride))
            );
        tile.Inflow = largest;
    }

    /// <summary>Surveys some moments, writing each state's rate bounds and then the tile's sums and maxima to <paramref name="totals"/>.</summary>
    public void Diagnose(Tile tile, double* source, double* rates, double fraction, Span<double> totals)
    {
        Point(tile, source, fraction);
        double* lanes = buffers[KernelBuffers.Reductions];
        VectorArithmetic.Clear(lanes, 8 * (layout.SumCount + layout.MaximumCount));
        buffers[KernelBuffers.Target] = tile.Error;
        buffers[KernelBuffers.Rates] = rates;
        compiled.Kernel.Diagnostics.Run(buffers, stride);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Point(Tile tile, double* source, double fraction)
    {
        buffers[KernelBuffers.Source] = source;
        buffers[KernelBuffers.Fixed] = tile.Fixed;
        int[] sides = compiled.Tiling.Sides;
        for (int axis = 0; axis < sides.Length; axis++)
            uniforms[MomentLayout.Origin + axis] = tile.Cell.Coordinates[axis] * sides[axis];
        for (int term = 0; term < layout.TimeTerms.Count; term++)
            uniforms[layout.Times + term] = layout.TimeTerms[term].Evaluate([], round!.TimeAt(fraction));
    }
}
