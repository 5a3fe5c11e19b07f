using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace Hme.Actors.Hosting;

/// <summary>
/// Takes the place of those of Akka's serializers that load whatever type a message names: JSON, general protobuf and
/// remote deployment. It has a string manifest because Akka would otherwise resolve the name before calling it.
/// </summary>
internal sealed class ClosedSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>Akka passes the JSON serializer its settings.</summary>
    public ClosedSerializer(ExtendedActorSystem system, Config settings)
        : this(system) => ArgumentNullException.ThrowIfNull(settings);

    public override int Identifier => 1;

    public override string Manifest(object o) => "";

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType()} is not a message of the cluster.");

    public override object FromBinary(byte[] bytes, string manifest) =>
        throw new SerializationException("A message that names its own type was refused.");
}
