using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Tests.Integration;

public class PaceTests
{
    private static SolveState Run(Plan plan) => new ThreadEngine(1).Run(new CompiledPlan(plan), null, default);

    [Fact]
    public void A_closure_that_breaks_down_is_given_up_early_in_its_budget()
    {
        var plan = new Plan(ReactionNetwork.Load(Repository.Example("virus.ant")), [200], ["Tem"])
        {
            Order = 4,
            Accuracy = 1e-3,
            MaxWork = 1e10,
        };
        var end = Run(plan);
        Assert.Equal(StopReason.Diverged, end.Stop);
        Assert.InRange(end.Totals.StateDerivatives * new CompiledPlan(plan).DerivativeCost / plan.MaxWork, 0, 0.1);
    }

    [Fact]
    public void Short_steps_that_the_budget_can_pay_for_are_no_breakdown()
    {
        // The forcing quickens as time passes, so that late steps are far shorter than the mean.
        var network = ReactionNetwork.Parse("=> X; 200*(1 + sin(exp(time - 92)))\n2 X => X; 1e-3*X*(X - 1)\nX = 400");
        Assert.Equal(
            StopReason.Finished,
            Run(
                new(network, [100], [])
                {
                    Order = 2,
                    Accuracy = 1e-4,
                    MaxWork = 1e11,
                }
            ).Stop
        );
    }
}
