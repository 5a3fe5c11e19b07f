using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Remote;
using Hme.Actors.Connections;
using Hme.Actors.Hosting;
using Hme.Actors.Members;
using Hme.Actors.Tests.Batches;

namespace Hme.Actors.Tests.Hosting;

/// <summary>A node with its own actor system, gateway and sockets, inside the test's process.</summary>
internal sealed class LocalNode : IAsyncDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly TaskCompletionSource<(string Address, ActorSystem System)> ready = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );

    public LocalNode(NodeSettings settings)
    {
        settings = settings with { Log = Log.Enqueue, First = settings.Seeds.Length == 0, Threads = 1 };
        Running = Task.Run(() =>
            NodeService.Run(
                settings,
                HashItems.Open,
                (address, system) => ready.SetResult((address, system)),
                stop.Token
            )
        );
    }

    public ConcurrentQueue<string> Log { get; } = [];

    public Task Running { get; }

    public async Task<HostAndPort> Joined()
    {
        await await Task.WhenAny(ready.Task, Running).WaitAsync(TimeSpan.FromMinutes(2));
        return HostAndPort.Parse((await ready.Task).Address);
    }

    /// <summary>Stops without a word to the others, as a killed process does.</summary>
    public async Task Crash()
    {
        var system = (ExtendedActorSystem)(await ready.Task).System;
        await ((IRemoteActorRefProvider)system.Provider).Transport.Shutdown();
        system.Abort();
        await DisposeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await Task.WhenAny(Running);
    }
}
