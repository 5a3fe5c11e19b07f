using System.Collections.Concurrent;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Members;

namespace Hme.Actors.Halos;

/// <summary>A connection of its own for the halos that one shard sends to another. docs/cluster.md has what Akka.Remote would cost.</summary>
internal sealed class HaloConnections(NodeSettings settings)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, Action<Stream>> receivers = [];

    /// <summary>Takes the halos for a shard until it closes.</summary>
    public void Register(string leader, Action<Halo> deliver, CancellationToken closing)
    {
        closing.Register(() => receivers.TryRemove(leader, out _));
        receivers[leader] = stream =>
        {
            using var closer = closing.Register(stream.Dispose);
            while (true)
                HaloBundle.Read(stream).ForEach(deliver);
        };
    }

    /// <summary>What reads halos from a stream until it or the shard ends; null if the shard is closed.</summary>
    public Action<Stream>? Receiver(string leader) => receivers.GetValueOrDefault(leader);

    /// <summary>What sends halos to a shard, from one thread at a time. Their memory is free again when it returns.</summary>
    /// <param name="shard">The receiver. The connection opens with the first halo.</param>
    /// <param name="broke">Told once why halos are lost from now on.</param>
    /// <param name="closing">Ends the connection, and a write that waits.</param>
    public Action<IReadOnlyList<Halo>> Sender(ShardAddress shard, Action<string> broke, CancellationToken closing)
    {
        var connection = new Connection(HostAndPort.Parse(shard.Gateway)!, settings.Credentials);
        closing.Register(connection.Dispose);
        bool isBroken = false;
        return halos =>
        {
            try
            {
                if (!isBroken)
                    HaloBundle.Write(connection.Stream ?? Open(), halos);
            }
            catch (Exception failure)
                when (failure is IOException or ObjectDisposedException or OperationCanceledException)
            {
                isBroken = true;
                broke($"halos cannot be sent to the worker at {shard.Gateway}: {failure.Message}");
            }
        };

        Stream Open()
        {
            var request = new OpenHaloConnection { From = settings.Gateway, Leader = shard.Leader };
            var answer = Task.Run(() => connection.Ask(request, Patience, closing)).GetAwaiter().GetResult();
            if (answer is not Done || connection.Stream is not { } stream)
                throw new IOException((answer as Refusal)?.Reason);
            stream.WriteTimeout = (int)Patience.TotalMilliseconds;
            return stream;
        }
    }
}
