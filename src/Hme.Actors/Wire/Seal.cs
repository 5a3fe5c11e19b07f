using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace Hme.Actors.Wire;

/// <summary>Bytes that outlive a process: the format's version, a hash of the type's layout, the value, and a checksum of them all.</summary>
internal static class Seal
{
    public const byte Format = 1;

    public static byte[] Pack<T>(T value)
        where T : class
    {
        var codec = Codec.For(typeof(T));
        using var writer = new WireWriter();
        writer.Fixed(Format);
        writer.Fixed(Hash(codec.Layout));
        codec.Write(writer, value);
        writer.Fixed(XxHash3.HashToUInt64(writer.Written));
        return writer.Written.ToArray();
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, of another format, or hold an unsound value.</exception>
    public static T Unpack<T>(byte[] bytes, int maxObjects = int.MaxValue)
    {
        WireReader.Require(IsIntact(bytes), "its checksum is wrong");
        var codec = Codec.For(typeof(T));
        var reader = new WireReader(bytes.AsMemory(..^sizeof(long)), maxObjects);
        WireReader.Require(
            reader.Fixed<byte>() == Format && reader.Fixed<ulong>() == Hash(codec.Layout),
            "another version of hme wrote it"
        );
        var value = (T)codec.Read(reader)!;
        reader.End();
        return value;
    }

    public static bool IsIntact(byte[] bytes) =>
        bytes.Length > sizeof(long) && (long)XxHash3.HashToUInt64(bytes.AsSpan(..^sizeof(long))) == Checksum(bytes);

    /// <summary>Identifies the content of sealed bytes.</summary>
    public static long Checksum(byte[] bytes) => MemoryMarshal.Read<long>(bytes.AsSpan(^sizeof(long)));

    public static ulong Hash(string layout) => XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(layout));
}
