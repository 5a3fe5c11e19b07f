using System.Globalization;
using Akka.Actor;
using Akka.Cluster;
using Akka.DistributedData;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;

namespace Hme.Actors.Members;

/// <summary>Reads Akka's view of the cluster.</summary>
internal static class Membership
{
    public const string WorkerRole = "worker";
    public const string LighthouseRole = "lighthouse";
    public const string Up = "up";
    public const string Unreachable = "unreachable";

    /// <summary>A node's particulars travel as a role, so that every member has them even when the node is unreachable.</summary>
    private const string About = "about/";

    private static readonly ReadMajority Majority = new(TimeSpan.FromSeconds(3));

    public static string[] Roles(NodeSettings node) =>
        [
            node.IsWorker ? WorkerRole : LighthouseRole,
            $"{About}{node.Gateway}/{Environment.ProcessId}/{(node.IsWorker ? node.Threads : 0)}/{node.Database?.Identity}",
        ];

    /// <summary>All members: the Lighthouses, then the workers from the oldest. None while this node is outside.</summary>
    public static MemberView[] Members(ActorSystem system)
    {
        var cluster = Cluster.Get(system);
        var state = cluster.State;
        if (
            cluster.IsTerminated
            || !state.Members.Any(m => m.UniqueAddress == cluster.SelfUniqueAddress && m.Status != MemberStatus.Down)
        )
            return [];
        var members = state.Members.Order(Member.AgeOrdering).OrderBy(member => member.HasRole(WorkerRole)).ToArray();
        var coordinator = Array.Find(members, member => member.HasRole(WorkerRole) && member.Status == MemberStatus.Up);
        return Array.ConvertAll(members, View);

        MemberView View(Member member)
        {
            string[] about = member.Roles.Single(role => role.StartsWith(About, StringComparison.Ordinal)).Split('/');
            return new()
            {
                Address = about[1],
                ProcessId = int.Parse(about[2], CultureInfo.InvariantCulture),
                Threads = int.Parse(about[3], CultureInfo.InvariantCulture),
                Database = about[4],
                Peer = member.Address.ToString(),
                Uid = member.UniqueAddress.Uid,
                Role = member.HasRole(WorkerRole) ? WorkerRole : LighthouseRole,
                Status = state.Unreachable.Contains(member) ? Unreachable : member.Status.ToString().ToLowerInvariant(),
                Coordinator = member.Equals(coordinator),
            };
        }
    }

    /// <summary>The workers that can take shards, oldest first. One that is unreachable counts until it is downed.</summary>
    public static MemberView[] Workers(ActorSystem system) =>
        Array.FindAll(Members(system), member => member is { Role: WorkerRole, Status: Up or Unreachable });

    /// <summary>Whether no decision of the split brain resolver is pending.</summary>
    public static bool IsSettled(IEnumerable<MemberView> members) =>
        members.All(member => member.Status is not (Unreachable or "down"));

    /// <summary>
    /// The split brain resolver needs some seconds to stop a minority, and a frozen node has to wake first. A read from a
    /// majority before each commit closes that gap, since replicators do not answer a node that they have removed.
    /// </summary>
    /// <exception cref="ClusterException">Too few members answered.</exception>
    public static async Task ConfirmMajority(ActorSystem system)
    {
        var read = Dsl.Get(new FlagKey("majority"), Majority);
        if (await DistributedData.Get(system).Replicator.TryAsk(read, 2 * Majority.Timeout) is not NotFound)
            throw new ClusterException("The coordinator cannot reach a majority of the cluster.");
    }
}
