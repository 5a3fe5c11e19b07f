using System.Collections.Concurrent;
using Hme.Actors.Clients;
using Hme.Actors.Hosting;

namespace Hme.Actors.Lanes;

/// <summary>A node's end of all lanes: it opens them to other nodes, and passes what its gateway receives to the right shard.</summary>
internal sealed class LaneDesk(NodeSettings settings)
{
    private readonly ConcurrentDictionary<string, (Action<Halo> Deliver, CancellationToken Closing)> shards = [];

    /// <summary>This node's gateway.</summary>
    public string Address { get; } = new HostAndPort(settings.Host, settings.Port).ToString();

    /// <summary>Takes halos for a shard until it closes.</summary>
    public void Register(string path, Action<Halo> deliver, CancellationToken closing)
    {
        shards[path] = (deliver, closing);
        closing.Register(() => shards.TryRemove(path, out _));
    }

    public Lane To(string gateway, string path, Action<string> broke, CancellationToken closing) =>
        new(new(HostAndPort.Parse(gateway) ?? throw new InvalidDataException("a worker has no address"), settings.Credentials), new(Address, path), broke, closing);

    /// <summary>Answers the request, and then reads halos until the stream or the shard ends.</summary>
    public async Task Serve(OpenLane request, Stream stream, CancellationToken cancellation)
    {
        bool known = shards.TryGetValue(request.Path, out var shard);
        await Frames.Write(stream, known ? new Done() : new Refusal(RefusalKind.Empty, "Its shard is closed."), cancellation);
        if (!known)
            return;

        // On a thread of its own, a bundle wakes one thread; on the pool it would wake several.
        await using (shard.Closing.Register(stream.Dispose))
            await Task.Factory.StartNew(() => Receive(stream, shard.Deliver), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    private static void Receive(Stream stream, Action<Halo> deliver)
    {
        while (true)
            Bundle.Read(stream).ForEach(deliver);
    }
}
