using System.Diagnostics.CodeAnalysis;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;

namespace Hme.Actors.Contracts;

/// <summary>The steps that all mappers take with bytes from outside. Each throws <see cref="InvalidDataException"/>.</summary>
internal static class Decoding
{
    /// <summary>An empty message or string takes a tag and a length.</summary>
    private const int LeastObjectBytes = 2;

    public static void Require([DoesNotReturnIf(false)] bool condition, string fault)
    {
        if (!condition)
            throw new InvalidDataException(fault);
    }

    /// <summary>A field that this release does not know could change the answer, so it is refused and not skipped.</summary>
    public static IMessage Parse(MessageDescriptor type, ReadOnlySpan<byte> bytes, int maxObjects)
    {
        try
        {
            if (bytes.Length / LeastObjectBytes > maxObjects)
                Require(
                    CountObjects(ByteString.CopyFrom(bytes), type) <= maxObjects,
                    $"it has more than {maxObjects} parts"
                );
            var message = type.Parser.WithDiscardUnknownFields(true).ParseFrom(bytes);
            Require(message.CalculateSize() == bytes.Length, "it has fields that only another version of hme knows");
            return message;
        }
        catch (Exception failure) when (failure is InvalidProtocolBufferException or InvalidOperationException)
        {
            throw new InvalidDataException("it is cut short or malformed", failure);
        }
    }

    public static T Required<T>(this T? field)
        where T : class, IMessage => field ?? throw new InvalidDataException($"it lacks its {typeof(T).Name}");

    /// <summary>The value of an internal enum that has the number of a contract's.</summary>
    public static T Known<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new InvalidDataException($"it holds an unknown {typeof(T).Name}");

    public static TResult[] ToArray<T, TResult>(this RepeatedField<T> items, Func<T, TResult> map) =>
        [.. items.Select(map)];

    /// <summary>Counts without making them. No contract contains itself, so the contracts bound the depth.</summary>
    private static int CountObjects(ByteString bytes, MessageDescriptor type)
    {
        int count = 1;
        var input = bytes.CreateCodedInput();
        for (uint tag = input.ReadTag(); tag != 0; tag = input.ReadTag())
        {
            var field = type.FindFieldByNumber(WireFormat.GetTagFieldNumber(tag));
            if (
                field?.FieldType == FieldType.Message
                && WireFormat.GetTagWireType(tag) == WireFormat.WireType.LengthDelimited
            )
            {
                count += CountObjects(input.ReadBytes(), field.MessageType);
                continue;
            }
            count += field?.FieldType == FieldType.String ? 1 : 0;
            input.SkipLastField();
        }
        return count;
    }
}
