using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>A plan's generated code. Each loop is compiled when it is first needed.</summary>
internal sealed class Kernel(MomentLayout layout, Tiling tiling, VectorSet vectors)
{
    private readonly VectorLoop?[] derivatives = new VectorLoop[4];
    private readonly Lock gate = new();
    private VectorLoop? arrivals;
    private VectorLoop? survey;

    /// <summary>Adds to the target each state's own change and the flux that arrives from within its tile.</summary>
    public VectorLoop Arrivals => arrivals ?? Compile(ref arrivals, WriteArrivals);

    public VectorLoop Diagnostics => survey ?? Compile(ref survey, WriteDiagnostics);

    public VectorLoop Derivative(ReactionSubset which) => derivatives[(int)which] ?? CompileDerivative(which);

    private VectorLoop CompileDerivative(ReactionSubset which) =>
        which == ReactionSubset.Fast && layout.Channels.Count == 0
            ? derivatives[(int)which] = Derivative(ReactionSubset.All)
            : Compile(ref derivatives[(int)which], () => MomentEquations.Write(layout, tiling.Stride, which));

    private VectorLoop Compile(ref VectorLoop? loop, Func<Tape> write)
    {
        lock (gate)
            return loop ??= new(write(), vectors);
    }

    private Tape WriteDiagnostics() => Equations.DiagnosticsKernel.Write(layout, tiling.Stride);

    private Tape WriteArrivals()
    {
        var tape = new Tape();
        int count = layout.Moments.Length,
            stride = tiling.Stride;
        for (int m = 0; m < count; m++)
        {
            var sum = tape.Plane(KernelBuffers.Work, m * stride);
            for (int channel = 0; channel < layout.Channels.Count; channel++)
            {
                if (tiling.InnerShift(channel) is not 0 and var shift)
                    sum +=
                        tape.Plane(KernelBuffers.Shape, (tiling.Sides.Length + channel) * stride)
                        * tape.Plane(KernelBuffers.Work, ((((1 + channel) * count) + m) * stride) - shift);
            }
            tape.Write(
                Access.Store,
                KernelBuffers.Target,
                m * stride,
                tape.Plane(KernelBuffers.Target, m * stride) + sum
            );
        }
        return tape;
    }
}
