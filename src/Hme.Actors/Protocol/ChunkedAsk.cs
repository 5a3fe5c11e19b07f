using Akka.Actor;

namespace Hme.Actors.Protocol;

/// <summary>Akka's Ask, for a question or an answer that may come in chunks.</summary>
internal static class ChunkedAsk
{
    /// <returns>The answer, or null if none came in time.</returns>
    public static async Task<IRemoteMessage?> Ask(
        ActorSystem system,
        ICanTell receiver,
        IRemoteMessage question,
        TimeSpan patience
    )
    {
        var answer = new TaskCompletionSource<IRemoteMessage?>(TaskCreationOptions.RunContinuationsAsynchronously);
        var inquiry = system.ActorOf(Props.Create(() => new Listener(answer)));
        try
        {
            // The receiver may be a proxy that looks local, so the question always goes in chunks.
            Chunk.Split(question).ForEach(chunk => receiver.Tell(chunk, inquiry));
            return await answer.Task.WaitAsync(patience);
        }
        catch (TimeoutException)
        {
            return null;
        }
        finally
        {
            system.Stop(inquiry);
        }
    }

    private sealed class Listener(TaskCompletionSource<IRemoteMessage?> answer) : ChunkReceiver
    {
        protected override void Handle(object message) => answer.TrySetResult(message as IRemoteMessage);

        protected override void Fail(Exception failure) => answer.TrySetException(failure);

        protected override void PostStop() => answer.TrySetResult(null);
    }
}
