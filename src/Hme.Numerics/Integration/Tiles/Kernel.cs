using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>A plan's generated code, for tiles in which some reactions are idle or for any tile. Each loop is compiled when it is first needed.</summary>
internal sealed class Kernel(MomentLayout layout, Tiling tiling, VectorSet vectors, IdleReactions idle = default)
{
    private readonly VectorLoop?[] derivatives = new VectorLoop[8];
    private readonly VectorLoop?[] arrivals = new VectorLoop[2];
    private readonly Lock gate = new();
    private readonly Dictionary<long, Kernel> variants = [];
    private VectorLoop? survey;

    public VectorLoop Diagnostics => survey ?? Compile(ref survey, WriteDiagnostics);

    /// <summary>Adds to the target the flux that arrives from within the tile; null if no move stays within it.</summary>
    public VectorLoop? Arrivals(bool prefetches) =>
        tiling.LongestShift == 0 ? null : arrivals[prefetches ? 1 : 0] ?? CompileArrivals(prefetches);

    /// <summary>A loop that <paramref name="prefetches"/> gives the same bits as one that does not.</summary>
    public VectorLoop Derivative(ReactionSubset which, bool prefetches = false) =>
        derivatives[Place(which, prefetches)] ?? CompileDerivative(which, prefetches);

    public Kernel Without(IdleReactions reactions)
    {
        if (reactions == idle)
            return this;
        lock (gate)
        {
            return variants.TryGetValue(reactions.Bits, out var known)
                ? known
                : variants[reactions.Bits] = new(layout, tiling, vectors, reactions);
        }
    }

    private static int Place(ReactionSubset which, bool prefetches) => (2 * (int)which) + (prefetches ? 1 : 0);

    private VectorLoop CompileArrivals(bool prefetches) =>
        Compile(ref arrivals[prefetches ? 1 : 0], () => WriteArrivals(prefetches));

    private VectorLoop CompileDerivative(ReactionSubset which, bool prefetches) =>
        which == ReactionSubset.Fast && layout.Channels.Count == 0
            ? derivatives[Place(which, prefetches)] = Derivative(ReactionSubset.All, prefetches)
            : Compile(ref derivatives[Place(which, prefetches)], () =>
                MomentEquations.Write(layout, tiling.Stride, which, idle, prefetches)
            );

    private VectorLoop Compile(ref VectorLoop? loop, Func<Tape> write)
    {
        lock (gate)
            return loop ??= new(write(), vectors);
    }

    private Tape WriteDiagnostics() => Equations.DiagnosticsKernel.Write(layout, tiling.Stride);

    private Tape WriteArrivals(bool prefetches)
    {
        var tape = new Tape();
        int count = layout.Moments.Length,
            stride = tiling.Stride;
        for (int m = 0; m < count; m++)
        {
            if (prefetches)
                tape.Prefetch(KernelBuffers.Ahead, m * stride);
            var sum = tape.Plane(KernelBuffers.Target, m * stride);
            for (int channel = 0; channel < layout.Channels.Count; channel++)
            {
                int shift = tiling.InnerShift(channel);
                if (shift == 0 || idle.Closes(layout, channel))
                    continue;
                var share = tape.Plane(KernelBuffers.Shape, (tiling.Sides.Length + channel) * stride);
                if (
                    layout.Work.RateOf(channel) is not WorkPlanes.Ones and var rate
                    && layout.Work.ConstantRateOf(channel) is null
                )
                    share *= tape.Plane(KernelBuffers.Work, (rate * stride) - shift);
                else
                    share = tape.Hold(share);
                sum += share * tape.Plane(KernelBuffers.Work, ((layout.Work.MomentsOf(channel) + m) * stride) - shift);
            }
            tape.Write(Access.Store, KernelBuffers.Target, m * stride, sum);
        }
        return tape;
    }
}
