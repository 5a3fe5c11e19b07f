using Hme.Actors.Monitoring;

namespace Hme.Actors.Tests.Monitoring;

public class MemoryBudgetTests
{
    [Fact]
    public void Jobs_share_one_budget_and_a_released_shard_makes_room()
    {
        var budget = new MemoryBudget(100 << 20);
        budget.Reserve("a", 1, 600_000, 100);
        budget.Reserve("a", 1, 700_000, 100);

        Assert.Contains("100 MB", budget.Reserve("b", 1, 400_000, 100).Cause, StringComparison.Ordinal);
        budget.Release("a");
        budget.Reserve("b", 1, 400_000, 100);

        Assert.Equal(400_000, budget.States);
    }
}
