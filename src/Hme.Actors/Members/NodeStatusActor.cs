using Akka.Actor;
using Akka.Cluster;
using Akka.Event;
using Hme.Actors.Monitoring;
using Hme.Actors.Protocol;

namespace Hme.Actors.Members;

/// <summary>Answers for its node, on every member: what it holds, and whom it counts as a member.</summary>
internal sealed class NodeStatusActor(NodeMetrics metrics) : ChunkReceiver
{
    public const string Name = "witness";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public static async Task<NodeStatus?> Status(ActorSystem system, Address node) =>
        await Ask(system, node, new GetNodeStatus(), Patience / 2) as NodeStatus;

    /// <summary>
    /// The split brain resolver needs some seconds to stop a minority, and a frozen node has to wake first. Asking before
    /// each commit closes that gap.
    /// </summary>
    /// <exception cref="ClusterException">Too few members answered.</exception>
    public static async Task ConfirmMajority(ActorSystem system)
    {
        var cluster = Cluster.Get(system);
        var members = cluster
            .State.Members.Where(member =>
                member.Status is MemberStatus.Up or MemberStatus.Leaving || member.Address == cluster.SelfAddress
            )
            .ToList();
        int missing = (members.Count / 2) + 1;
        await foreach (
            var answer in Task.WhenEach(
                members.Select(member =>
                    Ask(system, member.Address, new ConfirmMember(cluster.SelfUniqueAddress.Uid), Patience)
                )
            )
        )
        {
            if (answer is { IsCompletedSuccessfully: true } && await answer is Done && --missing == 0)
                return;
        }
        throw new ClusterException("The coordinator cannot reach a majority of the cluster.");
    }

    protected override void Handle(object message)
    {
        if (message is GetNodeStatus)
            Send(Sender, metrics.Status());
        if (
            message is ConfirmMember vouch
            && Cluster
                .Get(Context.System)
                .State.Members.Any(member =>
                    member.UniqueAddress.Uid == vouch.Uid && member.Status != MemberStatus.Down
                )
        )
            Send(Sender, new Done());
    }

    protected override void Fail(Exception failure) =>
        Context.GetLogger().Warning("A message was dropped: {0}", failure.Message);

    private static Task<IRemoteMessage?> Ask(
        ActorSystem system,
        Address node,
        IRemoteMessage question,
        TimeSpan patience
    ) => ChunkedAsk.Ask(system, system.ActorSelection(new RootActorPath(node) / "user" / Name), question, patience);
}
