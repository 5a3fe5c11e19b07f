using System.Diagnostics;
using Hme.Actors.Members;
using Hme.Actors.Protocol;

namespace Hme.Actors.Clients;

/// <summary>Reaches a cluster over the network. It learns the other members' addresses, and turns to them when its node fails.</summary>
internal sealed class GatewayLink(HostAndPort[] seeds, Credentials? credentials) : IClusterLink, IDisposable
{
    private static readonly TimeSpan Quick = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Transfer = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan Refresh = TimeSpan.FromSeconds(5);

    /// <summary>With one more try of <see cref="Quick"/>, this stays under 15 s.</summary>
    private static readonly TimeSpan Search = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan FirstSearch = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim turn = new(1);
    private HostAndPort[] members = [];
    private Connection? connection;
    private long learned;

    /// <summary>Requests share one connection, so they take turns.</summary>
    public async Task<IRemoteMessage> Ask(IRemoteMessage request, CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation);
        try
        {
            return await AskAnyMember(request, cancellation);
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => connection?.Dispose();

    private async Task<IRemoteMessage> AskAnyMember(IRemoteMessage request, CancellationToken cancellation)
    {
        for (int tries = 1; ; tries++)
        {
            if (connection is null || Stopwatch.GetElapsedTime(learned) > Refresh)
                await Connect(cancellation);
            try
            {
                return await connection!.Ask(request, Patience(request), cancellation);
            }
            catch (ClusterException) when (tries < 3)
            {
                connection = null;
            }
        }
    }

    private async Task Connect(CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        if (
            connection is not null
            && await Task.WhenAny(Try(connection, cancellation))
                is { IsCompletedSuccessfully: true, Result.Gateways.Addresses.Length: > 0 } same
        )
        {
            Adopt(await same);
            return;
        }
        connection?.Dispose();
        connection = null;
        while (true)
        {
            // All at once, so that frozen or hidden members cost one wait between them.
            var tries = seeds.Union(members).Select(address => Try(new(address, credentials), cancellation)).ToList();
            if (await Best(tries) is { } best)
            {
                Adopt(await best);
                foreach (var other in tries.Where(other => other != best))
                    _ = other.ContinueWith(
                        late => late.Result.Connection.Dispose(),
                        default,
                        TaskContinuationOptions.OnlyOnRanToCompletion,
                        TaskScheduler.Default
                    );
                return;
            }
            if (Stopwatch.GetElapsedTime(start) > (learned == 0 ? FirstSearch : Search))
                await tries[0];
            await Task.Delay(250, cancellation);
        }
    }

    private static TimeSpan Patience(IRemoteMessage request) =>
        request switch
        {
            Fetch => Transfer,
            Submit submit => (1.5 * Quick) + (Transfer * submit.Spec.Length / NodeLimits.RequestBytes),
            Release => 1.5 * Quick,
            _ => Quick,
        };

    /// <summary>The first member to answer, or else a node that is outside the cluster for now.</summary>
    private static async Task<Task<Contact>?> Best(List<Task<Contact>> tries)
    {
        await foreach (var attempt in Task.WhenEach(tries))
        {
            if (attempt is { IsCompletedSuccessfully: true, Result.Gateways.Addresses.Length: > 0 })
                return attempt;
        }
        return tries.Find(attempt => attempt.IsCompletedSuccessfully);
    }

    private void Adopt(Contact found)
    {
        (connection, learned) = (found.Connection, Stopwatch.GetTimestamp());
        if (found.Gateways.Addresses.Length > 0)
            members = [.. found.Gateways.Addresses.Select(HostAndPort.Parse).OfType<HostAndPort>()];
    }

    private static async Task<Contact> Try(Connection candidate, CancellationToken cancellation)
    {
        var answer = await candidate.Ask(new FindGateways(), Quick, cancellation);
        if (answer is Gateways gateways)
            return new(candidate, gateways);
        candidate.Dispose();
        throw new ClusterException(
            $"The node at {candidate.Address} refuses this client. {(answer as Refusal)?.Reason}"
        );
    }

    private sealed record Contact(Connection Connection, Gateways Gateways);
}
