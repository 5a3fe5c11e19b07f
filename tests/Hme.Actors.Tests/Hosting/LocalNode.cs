using System.Collections.Concurrent;
using Hme.Actors.Hosting;
using Hme.Actors.Members;

namespace Hme.Actors.Tests.Hosting;

/// <summary>A node with its own actor system, gateway and sockets, inside the test's process.</summary>
internal sealed class LocalNode : IAsyncDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly TaskCompletionSource<string> ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public LocalNode(NodeSettings settings) =>
        Running = Task.Run(() =>
            NodeService.Run(
                settings with
                {
                    Log = Log.Enqueue,
                    First = settings.Seeds.Length == 0,
                    Threads = 1,
                },
                ready.SetResult,
                stop.Token
            )
        );

    public ConcurrentQueue<string> Log { get; } = [];

    public Task Running { get; }

    public async Task<HostAndPort> Joined()
    {
        await await Task.WhenAny(ready.Task, Running).WaitAsync(TimeSpan.FromMinutes(2));
        return HostAndPort.Parse(await ready.Task);
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await Task.WhenAny(Running);
    }
}
