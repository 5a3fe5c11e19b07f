using Hme.Actors.Halos;
using Hme.Actors.Stepping;
using Hme.Actors.Wire;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Tests.Stepping;

public class StageRunnerTests
{
    [Fact]
    public void Halos_that_come_shuffled_repeated_or_late_change_no_bit()
    {
        var job = new Job(new Plan(Examples.Model("conversion"), [0.5], ["R1"]) { Order = 2, StatesPerBlock = 2 });
        var (conductor, random) = (new Conductor(job), new Random(1));
        var blocks = new Dictionary<Cell, (Block Block, StageRunner Runner)>();
        var post = new List<Halo>();
        while (conductor.Stop == Stop.Running)
        {
            foreach (var id in conductor.Blocks)
            {
                bool fresh = conductor.NewBlocks.Contains(id);
                var (block, runner) = fresh ? blocks[id] = (new(job, id), new()) : blocks[id];
                block.Begin(fresh ? conductor.Opening(id) : conductor.Round);
                runner.Start(block, conductor.Round);
                Advance(id);
            }
            while (!conductor.Blocks.All(id => blocks[id].Runner.IsComplete))
            {
                int pick = random.Next(post.Count);
                var halo = post[pick];
                if (random.Next(3) > 0)
                    post.RemoveAt(pick);
                blocks[halo.Target].Runner.Accept(halo);
                Advance(halo.Target);
            }
            conductor.Absorb(Report.Merge([.. conductor.Blocks.Select(id => blocks[id].Runner.Finish())]));
        }

        var expected = new ThreadEngine(1).Run(job, null, default);
        Assert.True(blocks.Count > 3);
        Assert.Equal(Seal.Pack(expected.Totals), Seal.Pack(conductor.Totals));

        void Advance(Cell id)
        {
            var (block, runner) = blocks[id];
            while (
                runner.TryStage(stage =>
                    post.AddRange(
                        block.Targets.Select(
                            (target, i) =>
                                new Halo(conductor.Round.Number, stage, id, target, block.Halo(i, stage).ToArray())
                        )
                    )
                )
            ) { }
        }
    }
}
