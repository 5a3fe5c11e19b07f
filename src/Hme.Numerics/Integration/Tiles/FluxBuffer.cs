using Hme.Numerics.Compilation;

namespace Hme.Numerics.Integration;

/// <summary>The parcels that pass from one block to another, or to itself. Stages alternate between two halves of the mail, so that writing never overtakes reading.</summary>
internal sealed unsafe class FluxBuffer
{
    private AlignedBuffer buffer = new(0);
    private int half;

    /// <summary>The numbers that one stage sends.</summary>
    public int Length { get; private set; }

    public void Clear() => Length = 0;

    /// <summary>Makes room for a parcel and returns its offset. What the mailbox held is lost.</summary>
    public int Reserve(int length) => (Length += length) - length;

    /// <summary>Call once all parcels are reserved.</summary>
    public void Open()
    {
        if (Length <= half)
            return;
        half = (Length + (Length / 4) + 7) & ~7;
        buffer = new(2 * half);
        HugePages.Advise(buffer);
    }

    public double* Of(int stage) => buffer.Start + ((stage & 1) * half);

    public ReadOnlyMemory<double> Read(int stage) => buffer.Slice((stage & 1) * half, Length);

    public void Write(int stage, ReadOnlySpan<double> parcels)
    {
        if (parcels.Length != Length)
            throw new SolveException($"A block expected {Length} numbers from its neighbour and got {parcels.Length}.");
        parcels.CopyTo(new Span<double>(Of(stage), Length));
    }
}
