using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;

namespace Hme.Actors.Hosting;

/// <summary>Gives Akka the bytes of all that we send or store.</summary>
internal sealed class HmeSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private const string StoredManifest = "s1";

    public static Type[] Types => [typeof(Stored), .. Messages.Kinds.Values.Select(kind => kind.ClrType)];

    /// <summary>"HME" in ASCII. It is stored with each row.</summary>
    public override int Identifier => 0x484D45;

    public override string Manifest(object o) => o is IMessage message ? message.Descriptor.Name : StoredManifest;

    public override byte[] ToBinary(object obj) =>
        obj is IMessage message ? message.ToByteArray() : ((Stored)obj).Bytes;

    public override object FromBinary(byte[] bytes, string manifest)
    {
        try
        {
            return manifest == StoredManifest ? new Stored(bytes ?? []) : Messages.Parse(manifest, bytes);
        }
        catch (InvalidDataException failure)
        {
            // Akka drops a message for this exception, and the whole connection for any other.
            throw new SerializationException($"A message was refused: {failure.Message}.", failure);
        }
    }
}
