using Akka.Actor;

namespace Hme.Actors.Protocol;

/// <summary>An actor that exchanges messages of any size with other nodes.</summary>
internal abstract class ChunkReceiver : UntypedActor
{
    private readonly Reassembly reassembly = new();

    /// <summary>Chunks received, which shows that a long transfer is moving.</summary>
    protected long Chunks { get; private set; }

    protected sealed override void OnReceive(object message)
    {
        try
        {
            if (message is not Chunk chunk)
            {
                Handle(message);
                return;
            }
            Chunks++;
            if (reassembly.Add(chunk) is { } whole)
                Handle(whole);
        }
        catch (Exception failure)
        {
            Fail(failure);
        }
    }

    protected abstract void Handle(object message);

    /// <summary>Deals with whatever <see cref="Handle"/> threw. A restart would lose the cause along with the state.</summary>
    protected abstract void Fail(Exception failure);

    protected void Send(ICanTell receiver, IRemoteMessage message) => Chunk.Send(receiver, message, Self);
}
