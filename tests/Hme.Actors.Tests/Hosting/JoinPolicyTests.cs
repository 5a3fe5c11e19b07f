using Hme.Actors.Hosting;
using Hme.Actors.Members;
using Hme.Actors.Protocol;

namespace Hme.Actors.Tests.Hosting;

public class JoinPolicyTests
{
    [Fact]
    public void A_restarted_Lighthouse_joins_the_workers_that_greet_it()
    {
        var worker = Inside(1, 2, 3);

        Assert.Same(worker, JoinPolicy.ToJoin(Outside(), [Outside(), Inside(9), worker], mayFound: true));
    }

    [Theory]
    [InlineData(5, 1, false)]
    [InlineData(4, 1, false)]
    [InlineData(5, 2, true)]
    [InlineData(0, 0, true)]
    public void Only_a_majority_of_the_former_cluster_may_found_a_new_one(int formerSize, int others, bool founds)
    {
        var self = Outside();

        var target = JoinPolicy.ToJoin(self, [.. Enumerable.Repeat(Outside(formerSize), others)], mayFound: true);

        Assert.Equal(founds ? self : null, target);
    }

    [Fact]
    public void Of_two_separate_clusters_exactly_one_gives_way()
    {
        Assert.True(JoinPolicy.IsOutranked(Inside(9), [Inside(1, 2)]));
        Assert.False(JoinPolicy.IsOutranked(Inside(1, 2), [Inside(9)]));
        Assert.NotEqual(JoinPolicy.IsOutranked(Inside(1), [Inside(2)]), JoinPolicy.IsOutranked(Inside(2), [Inside(1)]));
    }

    [Fact]
    public void An_older_view_of_the_same_cluster_is_not_a_rival()
    {
        Assert.False(JoinPolicy.IsOutranked(Inside(1, 2), [Inside(1, 2, 3)]));
    }

    private static Handshake Outside(int formerSize = 0) => new("", "", [], formerSize);

    private static Handshake Inside(params int[] uids) =>
        new(
            "",
            "",
            Array.ConvertAll(uids, uid => new MemberView("", "", uid, 0, Membership.WorkerRole, "up", 1, "")),
            0
        );
}
