using System.Buffers;
using System.Runtime.InteropServices;
using Hme.Actors.Contracts;
using Hme.Numerics.Integration;

namespace Hme.Actors.Halos;

/// <summary>What flows from one block into another in one stage.</summary>
internal sealed record Halo(long Round, int Stage, GridIndex Source, GridIndex Target, ReadOnlyMemory<double> Values)
{
    /// <summary>Call this once the values are read. It frees the bundle in which they came from another node.</summary>
    public Action? Release { get; init; }
}

/// <summary>
/// Halos as they cross to another node, all in eight-byte numbers: how many follow, then for each halo its round, stage, axes
/// and length, both blocks' coordinates, and the values. The receiver reads them where they land, in a pooled array.
/// </summary>
internal static class HaloBundle
{
    private const int Header = 4;

    public static void Write(Stream stream, IReadOnlyList<Halo> halos)
    {
        int length = halos.Sum(halo => Header + (2 * halo.Source.Coordinates.Length) + halo.Values.Length);
        double[] numbers = ArrayPool<double>.Shared.Rent(1 + length);
        int at = 0;
        Append([length]);
        foreach (var halo in halos)
        {
            Append([halo.Round, halo.Stage, halo.Source.Coordinates.Length, halo.Values.Length]);
            Append([.. halo.Source.Coordinates, .. halo.Target.Coordinates]);
            Append(halo.Values.Span);
        }
        stream.Write(MemoryMarshal.AsBytes(numbers.AsSpan(0, at)));
        ArrayPool<double>.Shared.Return(numbers);

        void Append(ReadOnlySpan<double> values)
        {
            values.CopyTo(numbers.AsSpan(at));
            at += values.Length;
        }
    }

    /// <exception cref="IOException">The stream has ended.</exception>
    /// <exception cref="InvalidDataException">The bytes are no bundle.</exception>
    public static List<Halo> Read(Stream stream)
    {
        Span<double> first = [0];
        stream.ReadExactly(MemoryMarshal.AsBytes(first));
        int length = Count(first[0], NodeLimits.ResultBytes / sizeof(double));
        double[] numbers = ArrayPool<double>.Shared.Rent(length + Header);
        stream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan(0, length)));
        var halos = new List<Halo>();
        int released = 0;
        for (int at = 0; at < length; )
        {
            int axes = Count(numbers[at + 2], (length - at - Header) >> 1);
            int values = at + Header + (2 * axes);
            int count = Count(numbers[at + 3], length - values);
            var (source, target) = (Block(at + Header, axes), Block(at + Header + axes, axes));
            halos.Add(
                new((long)numbers[at], (int)numbers[at + 1], source, target, numbers.AsMemory(values, count))
                {
                    Release = Release,
                }
            );
            at = values + count;
        }
        return halos;

        GridIndex Block(int at, int axes) =>
            new(Array.ConvertAll(numbers[at..(at + axes)], coordinate => (int)coordinate));

        void Release()
        {
            if (Interlocked.Increment(ref released) == halos.Count)
                ArrayPool<double>.Shared.Return(numbers);
        }
    }

    private static int Count(double number, int most) =>
        number >= 0 && number <= most && number == (int)number
            ? (int)number
            : throw new InvalidDataException("a halo is longer than its bundle, or a bundle than the limit");
}
