using Hme.Actors.Contracts;
using Hme.Actors.Jobs;

namespace Hme.Actors.Tests.Jobs;

public class RetryPolicyTests
{
    private readonly RetryPolicy policy = new();

    [Fact]
    public void The_same_failure_again_and_again_ends_the_job_with_its_cause()
    {
        var failure = JobFailure.Of(new InvalidOperationException("boom"));
        policy.Record(failure);
        policy.Record(failure);

        Assert.Contains(
            "boom",
            Assert.Throws<SolveException>(() => policy.Record(failure)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Only_losses_without_an_advance_between_them_add_up()
    {
        var loss = JobFailure.Of(FailureKind.Lost, "gone");
        for (int i = 0; i < 100; i++)
        {
            policy.Record(loss);
            policy.Advanced();
        }
        for (int i = 1; i < RetryPolicy.MostLosses; i++)
        {
            policy.Record(loss);
            policy.Record(JobFailure.Of(new ClusterException("the database is away")));
        }

        Assert.Throws<SolveException>(() => policy.Record(loss));
    }
}
