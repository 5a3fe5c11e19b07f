using System.Buffers.Binary;

namespace Hme.Actors.Protocol;

/// <summary>A message on a connection to a gateway: four bytes that mark the protocol, the length, and the message.</summary>
internal static class Frames
{
    private const int HeaderBytes = 8;

    private static ReadOnlySpan<byte> Mark => "HME\n"u8;

    public static async Task Write(Stream stream, IRemoteMessage message, CancellationToken cancellation) =>
        await stream.WriteAsync(Encode(message), cancellation);

    public static byte[] Encode(IRemoteMessage message)
    {
        byte[] frame = [.. Mark, 0, 0, 0, 0, .. MessageMapper.Write(message)];
        BinaryPrimitives.WriteInt32LittleEndian(frame.AsSpan(Mark.Length), frame.Length - HeaderBytes);
        return frame;
    }

    /// <exception cref="IOException">The connection closed, or speaks another protocol.</exception>
    public static async Task<uint> ReadLength(Stream stream, CancellationToken cancellation)
    {
        byte[] header = new byte[HeaderBytes];
        await stream.ReadExactlyAsync(header, cancellation);
        return header.AsSpan().StartsWith(Mark)
            ? BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(Mark.Length))
            : throw new IOException("it does not speak hme's protocol");
    }

    /// <exception cref="InvalidDataException">The message is too long or malformed.</exception>
    public static async Task<IRemoteMessage> ReadBody(
        Stream stream,
        uint length,
        int maxBytes,
        CancellationToken cancellation
    )
    {
        if (length > maxBytes)
            throw new InvalidDataException($"it is larger than the limit of {maxBytes >> 20} MB");
        byte[] body = new byte[length];
        await stream.ReadExactlyAsync(body, cancellation);
        return MessageMapper.Read(body, NodeLimits.EnvelopeObjects);
    }
}
