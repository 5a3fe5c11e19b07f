using Google.Protobuf;
using Google.Protobuf.Reflection;
using Hme.Numerics.Integration;

namespace Hme.Actors.Contracts;

/// <summary>The closed list of what may cross to another process. A message travels under its contract's name.</summary>
internal static class Messages
{
    public static IReadOnlyDictionary<string, MessageDescriptor> Kinds { get; } =
        new[] { RequestsReflection.Descriptor, SteppingReflection.Descriptor, BatchesReflection.Descriptor }
            .SelectMany(file => file.MessageTypes)
            .ToDictionary(kind => kind.Name);

    /// <exception cref="InvalidDataException">The bytes are not a message of this release.</exception>
    public static IMessage Parse(string name, ReadOnlySpan<byte> bytes, int maxObjects = int.MaxValue) =>
        Decoding.Parse(
            Kinds.GetValueOrDefault(name) ?? throw new InvalidDataException("another version of hme sent it"),
            bytes,
            maxObjects
        );
}

internal sealed partial class Refusal
{
    public static Refusal Of(RefusalKind kind, string reason) => new() { Kind = kind, Reason = reason };
}

internal sealed partial class OpenShard
{
    /// <summary>Saves the driver's own node from compiling the plan twice. It is not sent.</summary>
    public CompiledPlan? Compiled { get; init; }
}

internal sealed partial class JobFailure
{
    public static JobFailure Of(FailureKind kind, string cause) => new() { Kind = kind, Cause = cause };

    public static JobFailure Of(Exception failure) =>
        failure switch
        {
            AggregateException { InnerException: { } inner } => Of(inner),
            ModelException => Of(FailureKind.BadInput, failure.Message),
            SolveException => Of(FailureKind.Fatal, failure.Message),
            OutOfMemoryException => Of(
                FailureKind.Fatal,
                $"The job needs more memory than a node may use. {NodeLimits.MemoryAdvice}"
            ),
            ClusterException => Of(FailureKind.Unavailable, failure.Message),
            InvalidDataException => Of(FailureKind.Error, $"a message is malformed: {failure.Message}"),
            _ => Of(FailureKind.Error, $"{failure.GetType().Name}: {failure.Message}"),
        };
}
