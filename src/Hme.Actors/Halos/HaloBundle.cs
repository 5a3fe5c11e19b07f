using System.Buffers;
using System.Runtime.InteropServices;
using Hme.Actors.Protocol;
using Hme.Numerics.Integration;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Halos;

/// <summary>
/// Halos as they cross a line, all in eight-byte numbers: how many follow, then for each halo its round, stage, axes and
/// length, both blocks' coordinates, and the values. The receiver reads them where they land, in a pooled array.
/// </summary>
internal sealed class HaloBundle
{
    private const int Header = 4;

    private readonly double[] numbers;
    private readonly int length;
    private int unread;

    private HaloBundle(int length) => (numbers, this.length) = (ArrayPool<double>.Shared.Rent(length), length);

    public static void Write(Stream stream, IReadOnlyList<Halo> halos)
    {
        int length = halos.Sum(halo => Header + (2 * halo.Source.Coordinates.Length) + halo.Values.Length),
            at = 1;
        double[] numbers = ArrayPool<double>.Shared.Rent(1 + length);
        numbers[0] = length;
        foreach (var halo in halos)
        {
            (numbers[at++], numbers[at++], numbers[at++], numbers[at++]) = (
                halo.Round,
                halo.Stage,
                halo.Source.Coordinates.Length,
                halo.Values.Length
            );
            foreach (int coordinate in (ReadOnlySpan<int>)[.. halo.Source.Coordinates, .. halo.Target.Coordinates])
                numbers[at++] = coordinate;
            halo.Values.Span.CopyTo(numbers.AsSpan(at));
            at += halo.Values.Length;
        }
        stream.Write(MemoryMarshal.AsBytes(numbers.AsSpan(0, at)));
        ArrayPool<double>.Shared.Return(numbers);
    }

    /// <exception cref="IOException">The stream has ended.</exception>
    /// <exception cref="InvalidDataException">The bytes are no bundle.</exception>
    public static List<Halo> Read(Stream stream)
    {
        double length = 0;
        stream.ReadExactly(MemoryMarshal.AsBytes(new Span<double>(ref length)));
        var bundle = new HaloBundle(Count(length, NodeLimits.MessageBytes / sizeof(double)));
        stream.ReadExactly(MemoryMarshal.AsBytes(bundle.numbers.AsSpan(0, bundle.length)));
        return bundle.Unpack();
    }

    /// <summary>Tells that one of its halos has been read. After the last, the array is used again.</summary>
    public void Release()
    {
        if (Interlocked.Decrement(ref unread) == 0)
            ArrayPool<double>.Shared.Return(numbers);
    }

    private static int Count(double number, int most)
    {
        Require(
            number >= 0 && number <= most && number == (int)number,
            "a halo is longer than its bundle, or a bundle than the limit"
        );
        return (int)number;
    }

    private List<Halo> Unpack()
    {
        var halos = new List<Halo>();
        for (int at = 0; at < length; unread++)
        {
            Require(length - at >= Header, "a bundle ends too soon");
            int axes = Count(numbers[at + 2], (length - at - Header) / 2),
                values = at + Header + (2 * axes),
                count = Count(numbers[at + 3], length - values);
            halos.Add(
                new(
                    (long)numbers[at],
                    (int)numbers[at + 1],
                    CellAt(at + Header, axes),
                    CellAt(at + Header + axes, axes),
                    numbers.AsMemory(values, count)
                )
                {
                    Bundle = this,
                }
            );
            at = values + count;
        }
        return halos;
    }

    private GridIndex CellAt(int at, int axes) =>
        new(Array.ConvertAll(numbers[at..(at + axes)], coordinate => (int)coordinate));
}
