using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Format1;

/// <summary>The plain values of format 1, little-endian. It believes no length that the remaining bytes could not fill.</summary>
internal class Format1Input(ReadOnlyMemory<byte> bytes, int maxObjects)
{
    private int position;
    private long objects;

    protected bool IsAtEnd => position == bytes.Length;

    protected T Fixed<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()));

    protected double Real() => Fixed<double>();

    /// <summary>Also stands before a value that may be absent.</summary>
    protected bool Flag() => Fixed<byte>() != 0;

    /// <summary>Seven bits to a byte, with the sign in the lowest bit.</summary>
    protected long Whole()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = Fixed<byte>();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
                return (long)(value >> 1) ^ -(long)(value & 1);
        }
        throw new InvalidDataException("a number is too long");
    }

    protected int Int() =>
        Whole() is >= int.MinValue and <= int.MaxValue and var value
            ? (int)value
            : throw new InvalidDataException("a number is too large");

    protected T[] Packed<T>()
        where T : unmanaged =>
        MemoryMarshal.Cast<byte, T>(Take(Length(Unsafe.SizeOf<T>()) * Unsafe.SizeOf<T>())).ToArray();

    protected string Text() => Encoding.UTF8.GetString(Take(Length(1)));

    protected T[] List<T>(Func<T> item)
    {
        int length = Length(1);
        CountObjects(length);
        return [.. Enumerable.Range(0, length).Select(_ => item())];
    }

    protected void CountObjects(int count)
    {
        if ((objects += count) > maxObjects)
            throw new InvalidDataException($"it has more than {maxObjects} parts");
    }

    private int Length(int itemBytes)
    {
        int length = Int();
        Require(length >= 0 && length <= (bytes.Length - position) / itemBytes, "a list is longer than the record");
        return length;
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        Require(count <= bytes.Length - position, "it ends too soon");
        position += count;
        return bytes.Span.Slice(position - count, count);
    }
}
