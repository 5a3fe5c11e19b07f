using Hme.Actors.Halos;
using Hme.Actors.Hosting;
using Hme.Actors.Members;
using Hme.Actors.Protocol;
using Hme.Actors.Stepping;

namespace Hme.Actors.Wire;

/// <summary>A message that may cross to another process. <see cref="Messages"/> lists them all.</summary>
internal interface IMessage;

/// <summary>The closed list of all messages, and the binary form of each: the format's version, the kind's number, a hash of the kind's layout, and the value.</summary>
internal static class Messages
{
    private static readonly (Codec Codec, uint Layout)?[] Forms = new (Codec, uint)?[byte.MaxValue];

    /// <summary>A kind's number is its place here: add at the end, never reorder.</summary>
    public static Type[] Kinds { get; } =
    [
        typeof(Greeting),
        typeof(Refusal),
        typeof(Done),
        typeof(FindGateways),
        typeof(Gateways),
        typeof(Submit),
        typeof(Watch),
        typeof(Fetch),
        typeof(Release),
        typeof(Cancel),
        typeof(ListJobs),
        typeof(JobView),
        typeof(JobList),
        typeof(Fetched),
        typeof(GetStatus),
        typeof(ClusterView),
        typeof(Leave),
        typeof(TakeCensus),
        typeof(Census),
        typeof(Vouch),
        typeof(OpenShard),
        typeof(ShardOpened),
        typeof(Roster),
        typeof(Order),
        typeof(OpenLine),
        typeof(Arrivals),
        typeof(ShardReport),
        typeof(ShardSaved),
        typeof(ShardFailed),
        typeof(Ping),
        typeof(Pulse),
        typeof(CloseShard),
    ];

    public static void Write(WireWriter writer, IMessage message)
    {
        int kind = Array.IndexOf(Kinds, message.GetType());
        var (codec, layout) = Form(kind);
        writer.Fixed(Seal.Format);
        writer.Fixed((byte)kind);
        writer.Fixed(layout);
        codec.Write(writer, message);
    }

    /// <exception cref="InvalidDataException">The bytes are not a sound message of this version.</exception>
    public static IMessage Read(ReadOnlyMemory<byte> bytes, int maxObjects = int.MaxValue)
    {
        const string Foreign = "another version of hme sent it";
        var reader = new WireReader(bytes, maxObjects);
        WireReader.Require(reader.Fixed<byte>() == Seal.Format, Foreign);
        int kind = reader.Fixed<byte>();
        WireReader.Require(kind < Kinds.Length && reader.Fixed<uint>() == Form(kind).Layout, Foreign);
        var message = (IMessage)Form(kind).Codec.Read(reader)!;
        reader.End();
        return message;
    }

    private static (Codec Codec, uint Layout) Form(int kind)
    {
        lock (Forms)
            return Forms[kind] ??= (Codec.For(Kinds[kind]), (uint)Seal.Hash(Codec.For(Kinds[kind]).Layout));
    }
}
