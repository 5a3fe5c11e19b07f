using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Hme.Numerics.Model;

namespace Hme.Actors.Wire;

/// <summary>Reads what <see cref="WireWriter"/> wrote. It believes no length that the remaining bytes could not fill.</summary>
internal sealed class WireReader(ReadOnlyMemory<byte> bytes, int maxObjects = int.MaxValue)
{
    private int position;
    private long objects;

    public List<Expr> Formulas => field ??= [];

    /// <exception cref="InvalidDataException">The condition is false.</exception>
    public static void Require([DoesNotReturnIf(false)] bool condition, string fault)
    {
        if (!condition)
            throw new InvalidDataException(fault);
    }

    public T Fixed<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()));

    public bool Flag()
    {
        byte value = Fixed<byte>();
        Require(value <= 1, "a flag is neither 0 nor 1");
        return value == 1;
    }

    public long Whole()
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

    public int Int()
    {
        long value = Whole();
        Require(value is >= int.MinValue and <= int.MaxValue, "a number is too large");
        return (int)value;
    }

    /// <summary>The length of a list whose items take at least <paramref name="itemBytes"/> each.</summary>
    public int Length(int itemBytes)
    {
        int length = Int();
        Require(length >= 0 && length <= (bytes.Length - position) / itemBytes, "a list is longer than the message");
        return length;
    }

    public T[] Packed<T>()
        where T : unmanaged =>
        MemoryMarshal.Cast<byte, T>(Take(Length(Unsafe.SizeOf<T>()) * Unsafe.SizeOf<T>())).ToArray();

    public string Text() => Encoding.UTF8.GetString(Take(Length(1)));

    /// <summary>Counts objects before they are made.</summary>
    public void Spend(int count)
    {
        if ((objects += count) > maxObjects)
            throw new InvalidDataException($"it has more than {maxObjects} parts");
    }

    public void End() => Require(position == bytes.Length, "bytes follow the end");

    private ReadOnlySpan<byte> Take(int count)
    {
        Require(count <= bytes.Length - position, "it ends too soon");
        position += count;
        return bytes.Span.Slice(position - count, count);
    }
}
