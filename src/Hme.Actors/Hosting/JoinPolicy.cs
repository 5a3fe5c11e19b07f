using Hme.Actors.Protocol;

namespace Hme.Actors.Hosting;

/// <summary>Decides from the handshakes of the last seconds which cluster a node belongs in, so that restarts never leave two.</summary>
internal static class JoinPolicy
{
    /// <summary>For a node outside any cluster: the member to join, itself if it is to found one, or null to wait.</summary>
    public static Handshake? ToJoin(Handshake self, IReadOnlyCollection<Handshake> heard, bool mayFound)
    {
        if (heard.Where(other => other.IsMember).MaxBy(other => (other.IsSettled, other.Rank)) is { } member)
            return member;

        // The losing side of a partition is outside too, and must not start a cluster of its own.
        int formerSize = heard.Append(self).Max(node => node.FormerSize);
        return mayFound && heard.Count + 1 > formerSize / 2 ? self : null;
    }

    /// <summary>For a member: whether a separate and larger cluster exists, which it should join instead.</summary>
    public static bool IsOutranked(Handshake self, IEnumerable<Handshake> heard) =>
        heard.Any(other =>
            other.IsMember
            && other.IsSettled
            && other.Rank.CompareTo(self.Rank) > 0
            && !other.Members.IntersectBy(self.Members.Select(m => m.Uid), m => m.Uid).Any()
        );
}
