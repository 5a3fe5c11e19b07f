using System.Buffers.Binary;
using Akka.Actor;

namespace Hme.Actors.Protocol;

/// <summary>A part of a message that fits Akka's frame: the message's number, its length and this part's offset, then the bytes.</summary>
internal sealed record Chunk(byte[] Frame)
{
    /// <summary>Well within the frame of 128,000 bytes, and small enough that Akka's copies stay off the large object heap.</summary>
    public const int Capacity = 80_000;

    public const int HeaderBytes = 16;

    private static long lastNumber = Random.Shared.NextInt64();

    public long Number => BinaryPrimitives.ReadInt64LittleEndian(Frame);

    public int Length => BinaryPrimitives.ReadInt32LittleEndian(Frame.AsSpan(8));

    public int Offset => BinaryPrimitives.ReadInt32LittleEndian(Frame.AsSpan(12));

    public ReadOnlyMemory<byte> Bytes => Frame.AsMemory(HeaderBytes);

    public static List<Chunk> Split(IRemoteMessage message)
    {
        ReadOnlySpan<byte> bytes = MessageMapper.Write(message);
        long number = Interlocked.Increment(ref lastNumber);
        var chunks = new List<Chunk>();
        for (int offset = 0; offset < bytes.Length; offset += Capacity)
        {
            var part = bytes.Slice(offset, Math.Min(Capacity, bytes.Length - offset));
            byte[] frame = GC.AllocateUninitializedArray<byte>(HeaderBytes + part.Length);
            BinaryPrimitives.WriteInt64LittleEndian(frame, number);
            BinaryPrimitives.WriteInt32LittleEndian(frame.AsSpan(8), bytes.Length);
            BinaryPrimitives.WriteInt32LittleEndian(frame.AsSpan(12), offset);
            part.CopyTo(frame.AsSpan(HeaderBytes));
            chunks.Add(new(frame));
        }
        return chunks;
    }

    /// <summary>Hands the message over as it is within a process, and in chunks to any other receiver.</summary>
    public static void Send(ICanTell receiver, IRemoteMessage message, IActorRef? sender)
    {
        if (receiver is IActorRefScope { IsLocal: true })
            receiver.Tell(message, sender);
        else
            Split(message).ForEach(chunk => receiver.Tell(chunk, sender));
    }
}
