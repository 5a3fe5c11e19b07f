using System.Diagnostics;
using Google.Protobuf;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Jobs;

namespace Hme.Actors.Clients;

/// <summary>Reaches a cluster over the network. It learns the other members' addresses, and turns to them when its node fails.</summary>
internal sealed class GatewayLink(HostAndPort[] seeds, Credentials? credentials) : IClusterLink, IDisposable
{
    private const int Attempts = 3;

    private static readonly TimeSpan Quick = TimeSpan.FromSeconds(5);

    /// <summary>With one more try of <see cref="Quick"/>, this stays under 15 s.</summary>
    private static readonly TimeSpan Search = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan FirstSearch = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim turn = new(1);
    private HostAndPort[] members = [];
    private Connection? connection;
    private long learned;

    /// <summary>Requests share one connection, so they take turns.</summary>
    public async Task<IMessage> Ask(IMessage request, CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation);
        try
        {
            for (int attempt = 1; ; attempt++)
            {
                if (connection?.Stream is null || Stopwatch.GetElapsedTime(learned) > Quick)
                    await Connect(cancellation);
                var answer = await Task.WhenAny(
                    connection!.Ask(request, Coordinator.Patience(request) + (Quick / 2), cancellation)
                );
                if (!answer.IsFaulted || attempt == Attempts)
                    return await answer;
            }
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => connection?.Dispose();

    /// <summary>Stays with its node while that is a member. Else it takes the first member to answer, or any node that does.</summary>
    private async Task Connect(CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        if (
            connection?.Stream is not null
            && await Task.WhenAny(IsMember(connection.Ask(new FindGateways(), Quick, cancellation)))
                is { IsCompletedSuccessfully: true, Result: true }
        )
            return;
        for (; ; await Task.Delay(250, cancellation))
        {
            // All at once, so that frozen or hidden members cost one wait between them.
            var tries = seeds.Union(members).ToDictionary(address => IsMember(AskOnce(address, cancellation)));
            HostAndPort? best = null;
            await foreach (var attempt in Task.WhenEach(tries.Keys))
            {
                best = attempt.IsCompletedSuccessfully ? tries[attempt] : best;
                if (attempt.IsCompletedSuccessfully && await attempt)
                    break;
            }
            connection?.Dispose();
            connection = best is null ? null : new(best, credentials);
            if (best is not null)
                return;
            if (Stopwatch.GetElapsedTime(start) > (learned == 0 ? FirstSearch : Search))
                await tries.Keys.First();
        }
    }

    private async Task<IMessage> AskOnce(HostAndPort address, CancellationToken cancellation)
    {
        using var once = new Connection(address, credentials);
        return await once.Ask(new FindGateways(), Quick, cancellation);
    }

    private async Task<bool> IsMember(Task<IMessage> asked)
    {
        var gateways =
            await asked as Gateways
            ?? throw new ClusterException($"The node refuses this client. {(await asked as Refusal)?.Reason}");
        learned = Stopwatch.GetTimestamp();
        if (gateways.Addresses.Count > 0)
            members = [.. gateways.Addresses.Select(HostAndPort.Parse).OfType<HostAndPort>()];
        return gateways.Addresses.Count > 0;
    }
}
