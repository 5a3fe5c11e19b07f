using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using Hme.Numerics.Model;

namespace Hme.Actors.Wire;

/// <summary>Writes numbers, little-endian, into a pooled buffer.</summary>
internal sealed class WireWriter : IDisposable
{
    private byte[] buffer = ArrayPool<byte>.Shared.Rent(4096);
    private int length;

    public ReadOnlySpan<byte> Written => buffer.AsSpan(0, length);

    /// <summary>The formulas written so far, so that a shared part is written once.</summary>
    public Dictionary<Expr, int> Formulas => field ??= new(ReferenceEqualityComparer.Instance);

    public static SolveException TooLarge() =>
        new(
            $"The data exceed the {NodeLimits.ResultBytes >> 20} MB that a cluster carries in one message. Ask for fewer times or species, or leave out --slow-states."
        );

    public void Fixed<T>(T value)
        where T : unmanaged => Raw(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    /// <summary>Seven bits to a byte, with the sign in the lowest bit.</summary>
    public void Whole(long value)
    {
        ulong rest = (ulong)((value << 1) ^ (value >> 63));
        for (; rest >= 0x80; rest >>= 7)
            Fixed((byte)(rest | 0x80));
        Fixed((byte)rest);
    }

    public void Packed<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Whole(values.Length);
        Raw(MemoryMarshal.AsBytes(values));
    }

    public void Text(string text) => Packed<byte>(Encoding.UTF8.GetBytes(text));

    public void Dispose() => ArrayPool<byte>.Shared.Return(buffer);

    private void Raw(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > NodeLimits.MessageBytes - length)
            throw TooLarge();
        if (bytes.Length > buffer.Length - length)
        {
            byte[] larger = ArrayPool<byte>.Shared.Rent(
                Math.Max(length + bytes.Length, Math.Min(2 * length, NodeLimits.MessageBytes))
            );
            Written.CopyTo(larger);
            ArrayPool<byte>.Shared.Return(buffer);
            buffer = larger;
        }
        bytes.CopyTo(buffer.AsSpan(length));
        length += bytes.Length;
    }
}
