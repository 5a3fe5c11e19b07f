using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Hme.Actors.Storage;

namespace Hme.Actors.Protocol;

/// <summary>Gives Akka the bytes of all that we send or store.</summary>
internal sealed class HmeSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private const string PieceManifest = "p1";
    private const string StoredManifest = "s1";

    /// <summary>"HME" in ASCII. It is stored with each row.</summary>
    public override int Identifier => 0x484D45;

    public override string Manifest(object o) => o is Chunk ? PieceManifest : StoredManifest;

    public override byte[] ToBinary(object obj) => obj is Chunk chunk ? chunk.Frame : ((Stored)obj).Bytes;

    public override object FromBinary(byte[] bytes, string manifest) =>
        manifest switch
        {
            PieceManifest => new Chunk(bytes),
            StoredManifest => new Stored(bytes ?? []),
            _ => throw new SerializationException("Another version of hme wrote this message."),
        };
}
