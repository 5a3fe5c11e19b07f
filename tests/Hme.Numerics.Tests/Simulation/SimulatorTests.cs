namespace Hme.Numerics.Tests.Simulation;

public class SimulatorTests
{
    private const string Switching =
        "on: Off => On; 0.002*Off*X\noff: On => Off; On\nmake: => X; 600 + 500*On\ndecay: X => ; X\nOff = 1; On = 0; X = 700";

    [Fact]
    public void Paths_follow_the_master_equation()
    {
        var network = ReactionNetwork.Parse("=> A; 8/(1 + B/3)\n2 A => B; 0.3*A*A\nB => ; B\nA = 4; B = 0");
        var solution = Simulator.Simulate(network, [2], new() { Runs = 400_000 });
        Assert.Equal(1.63 / Math.Sqrt(400_000), solution.ErrorEstimate);
        Assert.All(ExactMaster.Solve(network, 2, 40), exact =>
            Assert.InRange(solution.At(2).Marginal(exact.Species).Distance(exact), 0, solution.ErrorEstimate.Value)
        );
    }

    [Theory]
    [InlineData(SimulationMethod.Exact)]
    [InlineData(SimulationMethod.JumpDiffusion)]
    public void The_seed_alone_decides_the_result(SimulationMethod method)
    {
        double[] Bits(int threads, long seed) =>
            [
                .. Simulator
                    .Simulate(
                        ReactionNetwork.Parse(Switching),
                        [0.1, 1],
                        new()
                        {
                            Runs = 501,
                            Threads = threads,
                            Seed = seed,
                            Method = method,
                            Threshold = 0.05,
                        }
                    )
                    .Snapshots.SelectMany(s => s.Marginals)
                    .SelectMany(m => m.Probabilities.Append(m.Mean).Append(m.StandardDeviation)),
            ];
        Assert.Equal(Bits(1, 5), Bits(3, 5));
        Assert.NotEqual(Bits(1, 5), Bits(1, 6));
    }

    [Fact]
    public void Jump_diffusion_agrees_with_the_diffusion_solve_in_each_slow_state()
    {
        const int Runs = 40_000;
        var network = ReactionNetwork.Parse(Switching);
        var solved = Solver
            .Solve(
                network,
                [2],
                new()
                {
                    Slow = ["on", "off"],
                    FastModel = FastModel.Diffusion,
                    Joint = ("on", "X"),
                }
            )
            .At(2);
        var sampled = Simulator
            .Simulate(
                network,
                [2],
                new()
                {
                    Runs = Runs,
                    Method = SimulationMethod.JumpDiffusion,
                    Slow = ["on", "off"],
                    Joint = ("on", "X"),
                    Step = 0.002,
                }
            )
            .At(2);
        var table = solved.SlowStates;
        for (int d = 0; d < 4; d++)
        {
            var rows = table.Rows.Where(row => row[0] == d).ToList();
            var paths = sampled.Joint.Entries.Where(entry => entry.First == d).ToList();
            double p = rows.Sum(row => row[2]),
                share = paths.Sum(entry => entry.Probability);
            double mean = paths.Sum(entry => entry.Probability * entry.Second) / share,
                variance = paths.Sum(entry => entry.Probability * Math.Pow(entry.Second - mean, 2)) / share;
            Assert.Equal(p, share, 3.5 * Math.Sqrt(p * (1 - p) / Runs));
            Assert.Equal(
                rows.Sum(row => row[2] * row[Array.IndexOf(table.Columns, "mean_X")]) / p,
                mean,
                3.5 * Math.Sqrt(variance / (p * Runs))
            );
        }
    }

    [Fact]
    public void The_default_step_keeps_up_with_a_million_copies()
    {
        var solution = Simulator.Simulate(
            ReactionNetwork.Parse("X => ; X\nX = 1000000"),
            [1],
            new() { Runs = 5000, Method = SimulationMethod.JumpDiffusion }
        );
        Assert.InRange(
            solution.At(1).Marginal("X").Distance(Distributions.BinomialOf(1_000_000, 1 / Math.E)),
            0,
            solution.ErrorEstimate.Value
        );
    }

    [Fact]
    public void An_explosion_is_named()
    {
        var network = ReactionNetwork.Parse("2 X => 3 X; X*(X - 1)\nX = 2");
        Assert.Contains(
            "without bound",
            Assert.Throws<SolveException>(() => Simulator.Simulate(network, [0.5], new() { Runs = 100 })).Message
        );
        Assert.Contains("without bound", Assert.Throws<SolveException>(() => Solver.Solve(network, [0.5])).Message);
    }

    [Fact]
    public void With_no_fast_reaction_jump_diffusion_is_exact()
    {
        var network = ReactionNetwork.Parse("=> A; 5\n2 A => ; 0.2*A*A\nA = 0");
        var solution = Simulator.Simulate(
            network,
            [3],
            new()
            {
                Runs = 100_000,
                Method = SimulationMethod.JumpDiffusion,
                Slow = ["all"],
            }
        );
        var exactly = Simulator.Simulate(network, [3], new() { Runs = 100_000, Seed = 2 });
        Assert.InRange(
            solution.At(3).Marginal("A").Distance(ExactMaster.Solve(network, 3, 40)[0]),
            0,
            solution.ErrorEstimate.Value
        );
        Assert.InRange(
            solution.At(3).Marginal("A").Distance(exactly.At(3).Marginal("A")),
            0,
            Math.Sqrt(2) * solution.ErrorEstimate.Value
        );
    }

    [Fact]
    public void The_partition_follows_a_path_from_few_copies_to_many()
    {
        // Ten billion jumps for each path would pass the limit on steps, so this ends only if the births come to diffuse.
        var solution = Simulator.Simulate(
            ReactionNetwork.Parse("=> X; 1e10\nX = 0"),
            [1e-9, 1],
            new() { Runs = 2000, Method = SimulationMethod.JumpDiffusion }
        );
        Assert.InRange(
            solution.At(1e-9).Marginal("X").Distance(Distributions.PoissonOf(10)),
            0,
            solution.ErrorEstimate.Value
        );
        Assert.Equal(1e10, solution.At(1).Marginal("X").Mean, 4 * 1e5 / Math.Sqrt(2000));
        Assert.Equal(1e5, solution.At(1).Marginal("X").StandardDeviation, 4 * 1e5 / Math.Sqrt(4000));
    }
}
