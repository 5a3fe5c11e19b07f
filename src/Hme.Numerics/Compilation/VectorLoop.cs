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
    public void Run(double** buffers, int count)
    {
        fixed (double* values = slots)
        {
            if (parts.Length == 1)
                parts[0](buffers, null, 0, count * sizeof(double), values);
            else
                RunStrips(buffers, count, values);
        }
    }

    private void RunStrips(double** buffers, int count, double* values)
    {
        if (scratch is null || scratch.Length < scratchSize)
            scratch = new(scratchSize);
        double* start = scratch.Start;
        for (int from = 0; from < count; from += Strip)
        {
            foreach (var part in parts)
                part(
                    buffers,
                    start - from,
                    from * sizeof(double),
                    Math.Min(count, from + Strip) * sizeof(double),
                    values
                );
        }
    }
}
