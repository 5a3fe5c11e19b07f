using System.Collections.Concurrent;
using System.Diagnostics;
using Hme.Actors.Members;
using Hme.Actors.Protocol;

namespace Hme.Actors.Hosting;

/// <summary>Exchanges handshakes with the seeds, and with former members while this node has no cluster.</summary>
internal sealed class SeedHandshake(NodeSettings settings) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<string, (Handshake Handshake, long When)> heard = [];
    private readonly Dictionary<HostAndPort, (Connection Connection, Task Exchange)> lines = [];
    private HostAndPort[] former = [];
    private string? lastFailure;
    private int failures;

    /// <summary>Whether any node has ever answered.</summary>
    public bool HasContact { get; private set; }

    /// <summary>Why handshakes fail, once more than one has: the first may only have met a busy machine.</summary>
    public string? LastFailure => failures > settings.Seeds.Length ? lastFailure : null;

    public Handshake[] Heard
    {
        get
        {
            foreach (var stale in heard.Where(entry => Stopwatch.GetElapsedTime(entry.Value.When) > Fresh))
                heard.TryRemove(stale);
            return [.. heard.Values.Select(entry => entry.Handshake)];
        }
    }

    public void Hear(Handshake handshake)
    {
        HasContact = true;
        if (handshake.Address != new HostAndPort(settings.Host, settings.Port).ToString())
            heard[handshake.Address] = (handshake, Stopwatch.GetTimestamp());
    }

    /// <summary>Starts an exchange with each node with which none is under way.</summary>
    public void Greet(Handshake self)
    {
        if (self.IsMember && self.IsSettled)
            former = [.. self.Members.Select(member => HostAndPort.Parse(member.Address)).OfType<HostAndPort>()];
        var wanted = settings.Seeds.Union(self.IsMember ? [] : former).ToHashSet();
        foreach (
            var (address, line) in lines.Where(line => line.Value.Exchange.IsCompleted && !wanted.Contains(line.Key))
        )
        {
            line.Connection.Dispose();
            lines.Remove(address);
        }
        foreach (var address in wanted)
        {
            var (connection, exchange) = lines.GetValueOrDefault(
                address,
                (new(address, settings.Credentials), Task.CompletedTask)
            );
            lines[address] = (connection, exchange.IsCompleted ? Exchange(connection, self) : exchange);
        }
    }

    public void Dispose()
    {
        foreach (var line in lines.Values)
            line.Connection.Dispose();
    }

    private void Failed(string cause)
    {
        lastFailure = cause;
        Interlocked.Increment(ref failures);
    }

    private async Task Exchange(Connection connection, Handshake self)
    {
        try
        {
            switch (await connection.Ask(self, Patience, CancellationToken.None))
            {
                case Handshake handshake:
                    Hear(handshake);
                    break;
                case Refusal refusal:
                    HasContact |= refusal.Kind == RefusalKind.Busy;
                    Failed($"The node at {connection.Address} refuses this one. {refusal.Reason}");
                    break;
            }
        }
        catch (ClusterException failure)
        {
            Failed(failure.Message);
        }
    }
}
