using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace Hme.Actors.Wire;

/// <summary>Sealed bytes in the database. They are opened by their reader, so that a damaged row cannot stop a replay.</summary>
internal sealed record Stored(byte[] Bytes);

/// <summary>Gives Akka the bytes of all that we send or store.</summary>
internal sealed class HmeSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private const string PieceManifest = "p1";
    private const string StoredManifest = "s1";

    /// <summary>"HME" in ASCII. It is stored with each row.</summary>
    public override int Identifier => 0x484D45;

    public override string Manifest(object o) => o is Piece ? PieceManifest : StoredManifest;

    public override byte[] ToBinary(object obj) => obj is Piece piece ? piece.Frame : ((Stored)obj).Bytes;

    public override object FromBinary(byte[] bytes, string manifest) =>
        manifest switch
        {
            PieceManifest => new Piece(bytes),
            StoredManifest => new Stored(bytes ?? []),
            _ => throw new SerializationException("Another version of hme wrote this message."),
        };
}
