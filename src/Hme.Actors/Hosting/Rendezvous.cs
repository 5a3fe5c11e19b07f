using Hme.Actors.Members;
using Hme.Actors.Protocol;
using Hme.Actors.Wire;

namespace Hme.Actors.Hosting;

/// <summary>What two nodes tell each other through a gateway.</summary>
/// <param name="Address">The sender's gateway.</param>
/// <param name="Peer">Its Akka address.</param>
/// <param name="Members">Its cluster; empty while it has none.</param>
/// <param name="FormerSize">The size of the last whole cluster that it was in, or 0.</param>
internal sealed record Greeting(string Address, string Peer, MemberView[] Members, int FormerSize) : IMessage
{
    public bool IsMember => Members.Length > 0;

    public bool IsSettled => Array.TrueForAll(Members, member => member.Status is not ("unreachable" or "down"));

    /// <summary>Orders clusters the same way from every side: more workers first.</summary>
    public (int, int) Rank =>
        (Members.Count(member => member.Role == Membership.WorkerRole), Members.Max(member => member.Uid));
}

/// <summary>Decides from the greetings of the last seconds which cluster a node belongs in, so that restarts never leave two.</summary>
internal static class Rendezvous
{
    /// <summary>For a node outside any cluster: the member to join, itself if it is to found one, or null to wait.</summary>
    public static Greeting? ToJoin(Greeting self, IReadOnlyCollection<Greeting> heard, bool mayFound)
    {
        if (heard.Where(other => other.IsMember).MaxBy(other => (other.IsSettled, other.Rank)) is { } member)
            return member;

        // The losing side of a partition is outside too, and must not start a cluster of its own.
        int formerSize = heard.Append(self).Max(node => node.FormerSize);
        return mayFound && heard.Count + 1 > formerSize / 2 ? self : null;
    }

    /// <summary>For a member: whether a separate and larger cluster exists, which it should join instead.</summary>
    public static bool IsOutranked(Greeting self, IEnumerable<Greeting> heard) =>
        heard.Any(other =>
            other.IsMember
            && other.IsSettled
            && other.Rank.CompareTo(self.Rank) > 0
            && !other.Members.IntersectBy(self.Members.Select(m => m.Uid), m => m.Uid).Any()
        );
}
