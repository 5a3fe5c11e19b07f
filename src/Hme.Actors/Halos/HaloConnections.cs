using System.Collections.Concurrent;
using Hme.Actors.Members;
using Hme.Actors.Protocol;

namespace Hme.Actors.Halos;

/// <summary>A node's end of all lines: it opens them to other nodes, and passes what its gateway receives to the right shard.</summary>
internal sealed class HaloConnections(NodeSettings settings)
{
    private readonly ConcurrentDictionary<string, Shard> shards = [];

    /// <summary>This node's gateway.</summary>
    public string Address { get; } = new HostAndPort(settings.Host, settings.Port).ToString();

    /// <summary>Takes halos for a shard until it closes.</summary>
    public void Register(string path, Action<Halo> deliver, Action<Exception> fail, CancellationToken closing)
    {
        shards[path] = new(deliver, fail, closing);
        closing.Register(() => shards.TryRemove(path, out _));
    }

    public HaloConnection To(string gateway, string path, Action<string> broke, CancellationToken closing) =>
        new(
            new(
                HostAndPort.Parse(gateway) ?? throw new InvalidDataException("a worker has no address"),
                settings.Credentials
            ),
            new(Address, path),
            broke,
            closing
        );

    /// <summary>Answers the request, and then reads halos until the stream or the shard ends.</summary>
    public async Task Serve(OpenHaloConnection request, Stream stream, CancellationToken cancellation)
    {
        var shard = shards.GetValueOrDefault(request.Path);
        await Frames.Write(
            stream,
            shard is not null ? new Done() : new Refusal(RefusalKind.Empty, "Its shard is closed."),
            cancellation
        );
        if (shard is null)
            return;

        // On a thread of its own, a bundle wakes one thread; on the pool it would wake several.
        await using (shard.Closing.Register(stream.Dispose))
            await Task.Factory.StartNew(
                () => Receive(stream, shard),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
    }

    private static void Receive(Stream stream, Shard shard)
    {
        try
        {
            while (true)
                HaloBundle.Read(stream).ForEach(shard.Deliver);
        }
        catch (Exception failure) when (failure is InvalidDataException or OutOfMemoryException)
        {
            shard.Fail(failure);
        }
    }

    private sealed record Shard(Action<Halo> Deliver, Action<Exception> Fail, CancellationToken Closing);
}
