using System.Runtime.CompilerServices;

namespace Hme.Numerics.Compilation;

/// <summary>Zeroed numbers that never move and start on a cache line. The pointer lives as long as this object.</summary>
internal sealed unsafe class AlignedBuffer
{
    private readonly double[] array;

    public AlignedBuffer(int length)
    {
        array = GC.AllocateArray<double>(length + 8, pinned: true);
        Start = (double*)(((nuint)Unsafe.AsPointer(ref array[0]) + 63) & ~(nuint)63);
        Length = length;
    }

    public double* Start { get; }

    public int Length { get; }

    public ReadOnlyMemory<double> Slice(int from, int length) =>
        new(array, (int)(Start - (double*)Unsafe.AsPointer(ref array[0])) + from, length);
}
