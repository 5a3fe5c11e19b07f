using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;
using Google.Protobuf;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;

namespace Hme.Actors.Members;

/// <summary>
/// Exchanges handshakes with the seeds, and with former members while this node has no cluster. Akka's own seed nodes need
/// its port, whereas --cluster names a gateway and --peer-port may be any free one.
/// </summary>
internal sealed class SeedHandshake(NodeSettings settings, CancellationToken stopping)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly ConcurrentDictionary<string, (Handshake Handshake, long When)> heard = [];
    private readonly Dictionary<HostAndPort, Task> exchanges = [];
    private volatile Handshake self = new();
    private volatile HostAndPort[] former = [];
    private string? lastRefused;
    private int failures;

    /// <summary>The version and the commit. Two builds may differ in their last digits, so they do not share a job.</summary>
    public static string Release { get; } =
        typeof(SeedHandshake)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion;

    /// <summary>Whether any node has ever answered.</summary>
    public bool HasContact { get; private set; }

    /// <summary>Why handshakes fail, once more than one has: the first may only have met a busy machine.</summary>
    public string? LastFailure { get; private set; }

    public Handshake[] Heard =>
        [.. heard.Values.Where(last => Stopwatch.GetElapsedTime(last.When) < Patience).Select(last => last.Handshake)];

    private IEnumerable<HostAndPort> Partners => settings.Seeds.Union(self.Members.Count > 0 ? [] : former);

    /// <summary>Takes this node's present view, and starts an exchange with each partner that has none.</summary>
    public Handshake Update(string peer, MemberView[] members)
    {
        if (
            members.Any(member => member.Peer == peer && member.Status == Membership.Up)
            && Membership.IsSettled(members)
        )
            former =
            [
                .. members
                    .Where(member => member.Status == Membership.Up)
                    .Select(member => HostAndPort.Parse(member.Address)!),
            ];
        self = new()
        {
            Address = settings.Gateway,
            Peer = peer,
            Members = { members },
            FormerSize = former.Length,
            IsSeed = settings.IsSeed,
            Release = Release,
        };
        foreach (var partner in Partners.Where(partner => exchanges.GetValueOrDefault(partner)?.IsCompleted != false))
            exchanges[partner] = Exchange(partner);
        return self;
    }

    public IMessage Answer(Handshake other)
    {
        if (other.Release != Release)
        {
            if (Interlocked.Exchange(ref lastRefused, other.Release) != other.Release)
                settings.Log(
                    $"the node at {other.Address} is refused: it runs hme {other.Release}, and this one {Release}"
                );
            return Refusal.Of(
                RefusalKind.Denied,
                $"It runs hme {Release}, and this one {other.Release}. Every node needs the same release."
            );
        }
        HasContact = true;
        if (other.Address != settings.Gateway)
            heard[other.Address] = (other, Stopwatch.GetTimestamp());
        return self.Peer.Length > 0 ? self : Refusal.Of(RefusalKind.Busy, "It is starting.");
    }

    private async Task Exchange(HostAndPort partner)
    {
        using var connection = new Connection(partner, settings.Credentials);
        for (; Partners.Contains(partner); await Task.Delay(self.Members.Count > 0 ? 900 : 200, stopping))
        {
            try
            {
                var answer = await connection.Ask(self, Patience, stopping);
                HasContact |= answer is Refusal { Kind: RefusalKind.Busy };
                if (answer is not Handshake other)
                    throw new ClusterException(
                        $"The node at {partner} refuses this one. {(answer as Refusal)?.Reason}"
                    );
                Answer(other);
            }
            catch (ClusterException failure)
            {
                LastFailure = Interlocked.Increment(ref failures) > settings.Seeds.Length ? failure.Message : null;
            }
        }
    }
}
