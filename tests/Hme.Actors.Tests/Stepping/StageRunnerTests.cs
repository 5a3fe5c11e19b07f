using Hme.Actors.Halos;
using Hme.Actors.Stepping;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Tests.Stepping;

public class StageRunnerTests
{
    [Fact]
    public void Halos_that_come_shuffled_repeated_or_late_change_no_bit()
    {
        var compiled = new CompiledPlan(
            new Plan(Examples.Model("conversion"), [0.5], ["R1"]) { Order = 2, StatesPerBlock = 2 }
        );
        var (controller, random) = (new SolveController(compiled), new Random(1));
        var blocks = new Dictionary<GridIndex, (Block Block, StageRunner Runner)>();
        var post = new List<Halo>();
        while (controller.Stop == StopReason.Running)
        {
            foreach (var id in controller.Blocks)
            {
                bool fresh = controller.NewBlocks.Contains(id);
                var (block, runner) = fresh ? blocks[id] = (new(compiled, id), new()) : blocks[id];
                block.Begin(fresh ? controller.Opening(id) : controller.Round);
                runner.Start(block, controller.Round);
                Advance(id);
            }
            while (!controller.Blocks.All(id => blocks[id].Runner.IsComplete))
            {
                int pick = random.Next(post.Count);
                var halo = post[pick];
                if (random.Next(3) > 0)
                    post.RemoveAt(pick);
                blocks[halo.Target].Runner.Accept(halo);
                Advance(halo.Target);
            }
            controller.Absorb(RoundReport.Merge([.. controller.Blocks.Select(id => blocks[id].Runner.Finish())]));
        }

        var expected = new ThreadEngine(1).Run(compiled, null, default);
        Assert.True(blocks.Count > 3);
        Assert.Equal(expected.Totals, controller.Totals);

        void Advance(GridIndex id)
        {
            var (block, runner) = blocks[id];
            while (runner.TryStage(out int stage))
                post.AddRange(
                    block.Targets.Select(
                        (target, i) =>
                            new Halo(controller.Round.Number, stage, id, target, block.Halo(i, stage).ToArray())
                    )
                );
        }
    }
}
