using Hme.Actors.Contracts;

namespace Hme.Actors.Members;

/// <summary>Decides from the handshakes of the last seconds which cluster a node belongs in, so that restarts never leave two.</summary>
internal static class JoinPolicy
{
    /// <summary>For a node outside any cluster: the member to join, itself if it is to found one, or null to wait.</summary>
    public static Handshake? ToJoin(Handshake self, IReadOnlyCollection<Handshake> heard, bool hasListened)
    {
        var members = heard.Where(other => other.Members.Count > 0);
        if (members.MaxBy(other => (Membership.IsSettled(other.Members), Rank(other))) is { } member)
            return member;

        // The losing side of a partition is outside too, and must not start a cluster of its own.
        Handshake[] outside = [self, .. heard];
        bool isMajority = outside.Length > outside.Max(node => node.FormerSize) / 2;
        var founder = outside
            .Where(node => node.IsSeed || node.FormerSize > 0)
            .OrderByDescending(node => node.IsSeed)
            .ThenBy(node => node.Address, StringComparer.Ordinal)
            .FirstOrDefault();
        return hasListened && isMajority && ReferenceEquals(founder, self) ? self : null;
    }

    /// <summary>For a member: whether a separate and larger cluster exists, which it should join instead.</summary>
    public static bool IsOutranked(Handshake self, IEnumerable<Handshake> heard) =>
        heard
            .Where(other => other.Members.Count > 0 && Membership.IsSettled(other.Members))
            .Where(other => !other.Members.IntersectBy(self.Members.Select(m => m.Uid), m => m.Uid).Any())
            .Any(other => Rank(other).CompareTo(Rank(self)) > 0);

    /// <summary>Orders clusters the same way from every side: more workers first.</summary>
    private static (int, int) Rank(Handshake node) =>
        (node.Members.Count(member => member.Role == Membership.WorkerRole), node.Members.Max(member => member.Uid));
}
