using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Reconstruction;
using static System.FormattableString;

namespace Hme.Numerics.Tests.Integration;

/// <summary>Properties of seeded random networks of three species.</summary>
public class InvariantTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    /// <summary>A is slow. With <paramref name="linear"/>, laws are linear in B and C and those that change A read neither, so no closure is needed.</summary>
    private static ReactionNetwork Network(int seed, bool linear)
    {
        var random = new Random(seed);
        string[] closed =
        [
            "A => A + B; k*A",
            "B => C; k*B",
            "A => 2 C; k*A",
            "=> B; k*A*A/(1 + A)",
            "C => ; k*A*C/4",
            "2 A => B; k*A*(A - 1)/4",
            "C => B; k*C",
            "B => B + C; k*B/2",
        ];
        string[] open =
        [
            "A + B => C; k*A*B/8",
            "2 B => C; k*B*(B - 1)/9",
            "=> A; 3*k/(1 + C/5)",
            "B + C => A; k*B*C/9",
        ];
        var lines = closed
            .Where(_ => random.Next(2) == 0)
            .Concat(linear ? [] : open.Where((_, i) => i == seed % 4 || random.Next(3) == 0))
            .Concat(["=> A; k", "A => ; k*A", "B => ; k*B", "C => ; k*C"]);
        return ReactionNetwork.Parse(
            string.Join(
                '\n',
                lines.Select(line => line.Replace("k", Invariant($"{0.2 + (0.6 * random.NextDouble()):F2}")))
            ) + $"\nA = {random.Next(3)}; B = {random.Next(4, 9)}; C = {random.Next(5)}"
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Probability_and_lost_probability_sum_to_one(int seed)
    {
        var network = Network(seed, linear: false);
        var compiled = new CompiledPlan(
            new Plan(network, [3], seed % 2 == 0 ? ["A"] : ["A", "B", "C"])
            {
                Order = 3,
                Accuracy = 1e-2,
                StatesPerBlock = 2,
                Reported = ["A", "C"],
            }
        );
        var state = new ThreadEngine(1).Run(compiled, null, default);
        Assert.InRange(state.Totals.Lost, 1e-10, 1e-2);
        Assert.All(SnapshotAssembly.Snapshots(compiled, state)[0].Marginals, marginal =>
            Assert.Equal(1, marginal.Probabilities.Sum() + state.Totals.Lost, 1e-12)
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Without_closure_the_moments_are_those_of_the_master_equation(int seed)
    {
        var network = Network(seed, linear: true);
        var hybrid = Solver.Solve(network, [0.6], new() { Slow = ["A"], Order = 2 + (seed % 3) }).At(0.6);
        var allSlow = Solver.Solve(network, [0.6], new() { Slow = ["all"] }).At(0.6);
        foreach (var exact in ExactMaster.Solve(network, 0.6, 32))
        {
            Assert.Equal(exact.Mean, hybrid.Marginal(exact.Species).Mean, 2e-6);
            Assert.Equal(exact.StandardDeviation, hybrid.Marginal(exact.Species).StandardDeviation, 5e-6);
            Assert.InRange(allSlow.Marginal(exact.Species).Distance(exact), 0, 3e-7);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Thread_count_changes_no_bit(int seed)
    {
        // The Poisson start makes the window large enough to be shared among threads.
        var start = StartDistribution.Poisson(new Dictionary<string, double> { ["A"] = 30, ["B"] = 60 });
        double[] Bits(int threads)
        {
            var solution = Solver.Solve(
                Network(seed, linear: false),
                [0.02],
                new()
                {
                    Slow = ["A", "B"],
                    Threads = threads,
                    Start = start,
                    Joint = ("A", "C"),
                }
            );
            Assert.True(solution.Account.SlowStates > 3000);
            return
            [
                solution.LostProbability,
                .. solution.At(0.02).Joint.Entries.Select(entry => entry.Probability),
                .. solution
                    .At(0.02)
                    .Marginals.SelectMany(m => m.Probabilities.Append(m.Mean).Append(m.StandardDeviation)),
            ];
        }
        Assert.Equal(Bits(1), Bits(3));
    }

    [Fact]
    public void A_stage_allocates_nothing()
    {
        var compiled = new CompiledPlan(
            new Plan(ReactionNetwork.Load(Repository.Example("gene.ant")), [1], ["Goff", "M"]) { Widths = [2, 60] }
        );
        using var window = new FilledWindow(compiled, [2, 60], [0], _ => [1, 1, 2, 5, 15]);
        window.TryStep();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int stage = 0; stage < ExplicitStepper.Stages; stage++)
            window.Block.RunStage(stage);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void The_window_follows_a_travelling_distribution()
    {
        var solution = Solver.Solve(ReactionNetwork.Parse("=> X; 1000\nX = 0"), [20], new() { Slow = ["all"] });
        Assert.InRange(solution.At(20).Marginal("X").Distance(Distributions.PoissonOf(20_000)), 0, 1e-6);
        Assert.InRange(solution.Account.SlowStates, 1, 5000);
    }

    [Fact]
    public void A_nearly_empty_bottleneck_is_kept_for_its_flux()
    {
        // B holds 1e-9 of the probability at most, and all of it passes through B.
        var network = ReactionNetwork.Parse("A => B; A\nB => C; 1e9*B\nA = 1; B = 0; C = 0");
        Assert.Equal(
            1 - Math.Exp(-2),
            Solver.Solve(network, [2], new() { Slow = ["all"], StatesPerBlock = 1 }).At(2).Marginal("C").Mean,
            1e-6
        );
    }

    [Fact]
    public void High_moments_survive_a_large_mean()
    {
        var solution = Solver.Solve(
            ReactionNetwork.Parse("=> X; 40000\nX => ; X\nX = 0"),
            [30],
            new() { Slow = ["none"], Order = 6 }
        );
        Assert.InRange(solution.At(30).Marginal("X").Distance(Distributions.PoissonOf(40_000)), 0, 1e-6);
    }
}
