using System.Buffers;
using System.Runtime.CompilerServices;

namespace Hme.Numerics.Boxes;

/// <summary>Room for the planes and tables of one step, used again for the next. Each is known by its place.</summary>
internal sealed unsafe class Planes : IDisposable
{
    /// <summary>The collector does not move so long an array, so vectors stay on cache lines.</summary>
    private const int LeastRoom = 1 << 14;

    private double[] room = [];
    private int origin;
    private int used;

    /// <summary>Where places count from.</summary>
    public ref double Origin => ref room[origin];

    public Span<double> this[int place, int length] => room.AsSpan(origin + place, length);

    /// <summary>Forgets all, and makes room for so many zeros.</summary>
    public void Reset(int length)
    {
        if (length + Box.Lanes > room.Length)
        {
            Dispose();
            room = ArrayPool<double>.Shared.Rent(Math.Max(LeastRoom, length + Box.Lanes));
            origin = (int)((-(long)Unsafe.AsPointer(ref room[0]) / sizeof(double)) & (Box.Lanes - 1));
        }
        room.AsSpan(origin, length).Clear();
        used = 0;
    }

    /// <summary>The place of so many numbers, which must be whole vectors.</summary>
    public int Take(int length) => (used += length) - length;

    public void Dispose()
    {
        if (room.Length > 0)
            ArrayPool<double>.Shared.Return(room);
        room = [];
    }
}
