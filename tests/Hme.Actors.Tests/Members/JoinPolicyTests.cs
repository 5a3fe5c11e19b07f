using Hme.Actors.Contracts;
using Hme.Actors.Members;

namespace Hme.Actors.Tests.Members;

public class JoinPolicyTests
{
    [Fact]
    public void A_restarted_Lighthouse_joins_the_workers_that_it_hears()
    {
        var worker = Inside(1, 2, 3);

        Assert.Same(
            worker,
            JoinPolicy.ToJoin(Outside("a", isSeed: true), [Outside("b"), Inside(9), worker], hasListened: true)
        );
    }

    [Theory]
    [InlineData(5, 1, false)]
    [InlineData(4, 1, false)]
    [InlineData(5, 2, true)]
    [InlineData(0, 0, true)]
    public void Only_a_majority_of_the_former_cluster_may_found_a_new_one(int formerSize, int others, bool founds)
    {
        var self = Outside("z", isSeed: true);

        var target = JoinPolicy.ToJoin(
            self,
            [.. Enumerable.Repeat(Outside("a", formerSize), others)],
            hasListened: true
        );

        Assert.Equal(founds ? self : null, target);
    }

    [Theory]
    [InlineData(0, "b")]
    [InlineData(1, "d")]
    [InlineData(2, "d")]
    public void Of_the_nodes_that_are_outside_exactly_one_founds_with_or_without_a_seed(int seeds, string founder)
    {
        Handshake[] nodes =
        [
            Outside("a"),
            Outside("c", 5),
            Outside("b", 5),
            .. "de"[..seeds].Select(name => Outside($"{name}", isSeed: true)),
        ];

        var founders = nodes.Where(node =>
            JoinPolicy.ToJoin(node, [.. nodes.Except([node])], hasListened: true) is not null
        );

        Assert.Equal(founder, Assert.Single(founders).Address);
    }

    [Fact]
    public void Of_two_separate_clusters_exactly_one_gives_way()
    {
        Assert.True(JoinPolicy.IsOutranked(Inside(9), [Inside(1, 2)]));
        Assert.False(JoinPolicy.IsOutranked(Inside(1, 2), [Inside(9)]));
        Assert.NotEqual(JoinPolicy.IsOutranked(Inside(1), [Inside(2)]), JoinPolicy.IsOutranked(Inside(2), [Inside(1)]));
    }

    [Fact]
    public void An_older_view_of_the_same_cluster_is_not_a_rival() =>
        Assert.False(JoinPolicy.IsOutranked(Inside(1, 2), [Inside(1, 2, 3)]));

    private static Handshake Outside(string address, int formerSize = 0, bool isSeed = false) =>
        new()
        {
            Address = address,
            FormerSize = formerSize,
            IsSeed = isSeed,
        };

    private static Handshake Inside(params int[] uids) =>
        new()
        {
            Members =
            {
                uids.Select(uid => new MemberView
                {
                    Uid = uid,
                    Role = Membership.WorkerRole,
                    Status = Membership.Up,
                }),
            },
        };
}
