using System.IO.Hashing;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Format1;

namespace Hme.Actors.Storage;

/// <summary>Packed bytes in the database. They are opened by their reader, so that a damaged row cannot stop a replay.</summary>
internal sealed record Stored(byte[] Bytes);

/// <summary>Bytes that outlive a process: the format's version, a contract, and a checksum of both.</summary>
internal static class StoredEnvelope
{
    public const byte Format = 2;

    /// <exception cref="SolveException">The contract is larger than a cluster carries.</exception>
    public static byte[] Pack(IMessage contract)
    {
        byte[] bytes = new byte[1 + NodeLimits.CheckSize(contract) + sizeof(long)];
        bytes[0] = Format;
        contract.WriteTo(bytes.AsSpan(1..^sizeof(long)));
        MemoryMarshal.Write(bytes.AsSpan(^sizeof(long)), Hash(bytes.AsSpan(..^sizeof(long))));
        return bytes;
    }

    /// <exception cref="InvalidDataException">The bytes are damaged, or hold what no reader of models would make.</exception>
    public static JobSpec UnpackJob(byte[] bytes) =>
        Unpack<Proto.JobSpec>(bytes, NodeLimits.JobObjects).FromContract().Checked();

    /// <exception cref="InvalidDataException">The bytes are damaged, or of a later format.</exception>
    public static T Unpack<T>(byte[] bytes, int maxObjects = int.MaxValue)
        where T : class, IMessage<T>, new()
    {
        Decoding.Require(IsIntact(bytes), "its checksum is wrong");
        return bytes[0] == Format
            ? (T)Decoding.Parse(new T().Descriptor, bytes.AsSpan(1..^sizeof(long)), maxObjects)
            : new Format1Reader(bytes.AsMemory(..^sizeof(long)), maxObjects).Read<T>();
    }

    public static bool IsIntact(byte[] bytes) =>
        bytes.Length > sizeof(long) && Hash(bytes.AsSpan(..^sizeof(long))) == Checksum(bytes);

    /// <summary>Identifies the content of packed bytes.</summary>
    public static long Checksum(byte[] bytes) => MemoryMarshal.Read<long>(bytes.AsSpan(^sizeof(long)));

    public static long Hash(ReadOnlySpan<byte> bytes) => (long)XxHash3.HashToUInt64(bytes);
}
