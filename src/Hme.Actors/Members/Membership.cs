using System.Globalization;
using Akka.Actor;
using Akka.Cluster;
using Hme.Actors.Protocol;

namespace Hme.Actors.Members;

/// <summary>Reads Akka's view of the cluster.</summary>
internal static class Membership
{
    public const string WorkerRole = MemberView.WorkerRole;
    public const string LighthouseRole = "lighthouse";

    /// <summary>A node's particulars travel as a role, so that every member has them even when the node is unreachable.</summary>
    private const string About = "about";

    public static string[] Roles(NodeSettings settings) =>
        [
            settings.IsWorker ? WorkerRole : LighthouseRole,
            string.Join(
                '/',
                About,
                new HostAndPort(settings.Host, settings.Port),
                Environment.ProcessId,
                settings.IsWorker ? settings.Threads : 0,
                settings.Database?.Identity
            ),
        ];

    /// <summary>The workers that can take shards, oldest first: the first hosts the coordinator.</summary>
    public static UniqueAddress[] Workers(ClusterEvent.CurrentClusterState state) =>
        [
            .. state
                .Members.Where(member => member.Status == MemberStatus.Up && member.HasRole(WorkerRole))
                .Order(Member.AgeOrdering)
                .Select(member => member.UniqueAddress),
        ];

    public static bool IsPresent(ClusterEvent.CurrentClusterState state, UniqueAddress node) =>
        state.Members.Any(member =>
            member.UniqueAddress == node && member.Status is not (MemberStatus.Down or MemberStatus.Removed)
        );

    public static bool IsSettled(ClusterEvent.CurrentClusterState state) => state.Unreachable.Count == 0;

    public static string Name(Address address) => $"{address.Host}:{address.Port}";

    public static MemberView[] Describe(ClusterEvent.CurrentClusterState state)
    {
        var coordinator = Workers(state).FirstOrDefault();
        return
        [
            .. state
                .Members.OrderBy(member => member.HasRole(WorkerRole))
                .ThenBy(member => member, Member.AgeOrdering)
                .Select(View),
        ];

        MemberView View(Member member)
        {
            string[] about = member
                .Roles.Select(role => role.Split('/'))
                .FirstOrDefault(words => words is [About, _, _, _, _])
                ?? [About, "", "0", "0", ""];
            string status = state.Unreachable.Contains(member)
                ? "unreachable"
                : member.Status.ToString().ToLowerInvariant();
            string role = member.HasRole(WorkerRole) ? WorkerRole : LighthouseRole;
            return new(
                about[1],
                member.Address.ToString(),
                member.UniqueAddress.Uid,
                Number(about[2]),
                role,
                status,
                Number(about[3]),
                about[4]
            )
            {
                Coordinator = member.UniqueAddress == coordinator,
            };
        }

        static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
    }
}
