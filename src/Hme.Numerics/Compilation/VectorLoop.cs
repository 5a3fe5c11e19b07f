using System.Runtime.CompilerServices;

namespace Hme.Numerics.Compilation;

/// <summary>
/// A tape as machine code that loops over slow states. A long tape is cut into parts, since the compiler stops
/// optimising large methods; values that cross a cut wait in a scratch area while a short strip of states passes through.
/// </summary>
internal sealed unsafe class VectorLoop
{
    /// <summary>States in a strip.</summary>
    public const int Strip = 32;

    private readonly Part[] parts;
    private readonly int scratchSize;
    private readonly double[] slots;

    [ThreadStatic]
    private static AlignedBuffer? scratch;

    public VectorLoop(Tape tape, VectorSet vectors)
    {
        (parts, scratchSize, Operations) = CodeCache.Get(tape, vectors);
        slots = tape.SlotValues();
    }

    /// <summary>Runs the states from byte offset <paramref name="from"/> up to <paramref name="to"/>.</summary>
    internal delegate void Part(double** buffers, double* scratch, nint from, nint to, double* slots);

    /// <summary>Arithmetic operations for each state, a fused multiply-add counting twice.</summary>
    public int Operations { get; }

    /// <summary>Runs <paramref name="count"/> states, a multiple of 8.</summary>
    public void Run(double** buffers, int count) => Run(buffers, 0, count);

    /// <summary>Runs the states from <paramref name="first"/> up to <paramref name="end"/>, both multiples of 8.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Run(double** buffers, int first, int end)
    {
        fixed (double* values = slots)
        {
            if (parts.Length == 1)
                parts[0](buffers, null, first * sizeof(double), end * sizeof(double), values);
            else
                RunStrips(buffers, first, end, values);
        }
    }

    private void RunStrips(double** buffers, int first, int end, double* values)
    {
        if (scratch is null || scratch.Length < scratchSize)
            scratch = new(scratchSize);
        double* start = scratch.Start;
        for (int from = first; from < end; from += Strip)
        {
            foreach (var part in parts)
                part(
                    buffers,
                    start - from,
                    from * sizeof(double),
                    Math.Min(end, from + Strip) * sizeof(double),
                    values
                );
        }
    }
}
