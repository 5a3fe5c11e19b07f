using System.Buffers.Binary;
using System.Text;
using Google.Protobuf;
using Hme.Actors.Contracts;

namespace Hme.Actors.Connections;

/// <summary>A message to or from a gateway: a mark and the length of the body, then the protocol's version, the message's name, and the message.</summary>
internal static class Frames
{
    public const int HeaderBytes = 8;

    private const byte Version = 2;

    private static ReadOnlySpan<byte> Mark => "HME\n"u8;

    public static byte[] Encode(IMessage message)
    {
        byte[] name = Encoding.ASCII.GetBytes(message.Descriptor.Name);
        byte[] frame = [.. Mark, 0, 0, 0, 0, Version, (byte)name.Length, .. name, .. message.ToByteArray()];
        BinaryPrimitives.WriteInt32LittleEndian(frame.AsSpan(Mark.Length), frame.Length - HeaderBytes);
        return frame;
    }

    /// <exception cref="InvalidDataException">The header is of another protocol, or announces too much.</exception>
    public static int BodyLength(ReadOnlySpan<byte> header, int limit)
    {
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(header[Mark.Length..]);
        Decoding.Require(header.StartsWith(Mark), "it is not in hme's protocol");
        Decoding.Require(length <= limit, $"it is larger than the limit of {limit >> 20} MB");
        return (int)length;
    }

    /// <exception cref="InvalidDataException">The body is malformed, or of another version.</exception>
    public static IMessage Decode(ReadOnlySpan<byte> body) =>
        body is [Version, var nameLength, .. var rest] && nameLength <= rest.Length
            ? Messages.Parse(
                Encoding.ASCII.GetString(rest[..nameLength]),
                rest[nameLength..],
                NodeLimits.RequestObjects
            )
            : throw new InvalidDataException(
                "another release of hme sent it. Every node and client needs the same release"
            );
}
