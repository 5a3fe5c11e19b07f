namespace Hme.Numerics.Tests.References;

/// <summary>The example and published models against distributions from the exact master equation or from many paths.</summary>
public class ExampleTests
{
    private static (Solution Solution, Dictionary<(double, string), Distribution> Reference) Solve(
        string name,
        SolveOptions options
    )
    {
        bool published = !File.Exists(Repository.Example($"{name}.ant"));
        var reference = Distributions.Read(Repository.Shared($"reference/{(published ? "published/" : "")}{name}.csv"));
        var network = published
            ? ReactionNetwork.Load(
                Repository.Shared($"published/{name}.xml"),
                new() { Boundary = name == "BIOMD0000000485" ? ["ES"] : null }
            )
            : ReactionNetwork.Load(Repository.Example($"{name}.ant"));
        return (Solver.Solve(network, Distributions.Times(reference), options), reference);
    }

    [Theory]
    [InlineData("conversion", "all", null, 1e-6)]
    [InlineData("gene", "Goff,Gon,M", "M", 1e-5)]
    [InlineData("gene", "Goff,Gon,M", "P", 0.013)]
    [InlineData("switch", "Free,BoundA,BoundB,A", "A", 1e-5)]
    [InlineData("bionetgen-gene-expr", "all", null, 1e-6)]
    public void A_fixed_partition_matches(string name, string slow, string? species, double distance)
    {
        var (solution, reference) = Solve(name, new() { Slow = slow.Split(','), Order = 4 });
        Assert.InRange(Distributions.Distance(solution, reference, species), 0, distance);
    }

    [Fact]
    public void The_joint_of_the_paper_s_counters_matches()
    {
        var rows = Distributions.Numbers(Repository.Shared("reference/conversion-joint.csv"));
        var solution = Solve(
            "conversion",
            new()
            {
                Slow = ["R1"],
                Order = 4,
                Joint = ("R1", "R2"),
            }
        ).Solution;
        foreach (var time in rows.GroupBy(row => row[0]))
            Assert.InRange(
                1
                    - time.Sum(row =>
                        Math.Min(row[3], solution.At(time.Key).Joint.Probability((long)row[1], (long)row[2]))
                    ),
                0,
                8e-3
            );
    }

    [Fact]
    public void Gene_expression_needs_no_closure_with_promoter_and_mRNA_slow()
    {
        var (exact, hybrid) = (
            Solve("bionetgen-gene-expr", new() { Slow = ["all"] }).Solution,
            Solve("bionetgen-gene-expr", new() { Slow = ["S1", "S5", "S2"] }).Solution
        );
        Assert.Equal(SolutionMethod.Hybrid, hybrid.Method);
        foreach (
            var (a, b) in exact
                .Snapshots.SelectMany(s => s.Marginals)
                .Zip(hybrid.Snapshots.SelectMany(s => s.Marginals))
        )
        {
            Assert.Equal(a.Mean, b.Mean, 1e-5 * a.Mean);
            Assert.Equal(a.StandardDeviation, b.StandardDeviation, 1e-5 * a.StandardDeviation);
        }
    }

    [Theory]
    [InlineData("toggle", 1e-3, 1.4e-5)]
    [InlineData("toggle", 4e-4, 1.4e-5)]
    [InlineData("toggle", 1e-4, 1.4e-5)]
    [InlineData("virus", 1e-3, 5.2e-4)]
    public void Models_too_large_for_the_exact_equation_meet_their_tolerance(
        string name,
        double tolerance,
        double referenceError
    )
    {
        if (name == "virus" || tolerance < 1e-3)
            Repository.FullRunOnly("takes up to a minute");
        var reference = Distributions.Read(Path.Combine(Repository.Root, "tests", "References", $"{name}.csv"));
        var network = ReactionNetwork.Load(Repository.Example($"{name}.ant"));
        var solution = Solver.Solve(network, Distributions.Times(reference), new() { Tolerance = tolerance });
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.All(reference, entry =>
            Assert.InRange(
                Distributions.DistanceAtSteps(solution.At(entry.Key.Time).Marginal(entry.Key.Species), entry.Value),
                0,
                solution.ErrorEstimate.Value + referenceError
            )
        );
    }

    [Theory]
    [InlineData("conversion", 1e-3, 0)]
    [InlineData("gene", 1e-3, 0)]
    [InlineData("gene", 1e-5, 0)]
    [InlineData("switch", 1e-3, 0)]
    [InlineData("enzyme", 1e-3, 0)]
    [InlineData("enzyme", 1e-4, 0)]
    [InlineData("toggle", 1e-3, 3.7e-3)]
    public void The_hybrid_method_reaches_its_tolerance(string name, double tolerance, double noise)
    {
        var (solution, reference) = Solve(name, new() { Method = SolveMethod.Hybrid, Tolerance = tolerance });
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.NotEqual(SolutionMethod.Simulation, solution.Method);
        Assert.InRange(Distributions.Distance(solution, reference), 0, tolerance + noise);
    }

    [Theory]
    [InlineData("BIOMD0000000012", 5.2e-3)]
    [InlineData("BIOMD0000000035", 8.2e-3)]
    [InlineData("BIOMD0000000101", 8.2e-3)]
    [InlineData("BIOMD0000000485", 0)]
    [InlineData("BIOMD0000000507", 0)]
    [InlineData("BIOMD0000000586", 8.2e-3)]
    [InlineData("BIOMD0000000860", 5.2e-3)]
    [InlineData("bionetgen-gene-expr", 0)]
    [InlineData("copasi-brusselator", 1.7e-3)]
    public void A_published_model_needs_no_options(string name, double noise)
    {
        Repository.FullRunOnly("takes a minute in all");
        var (solution, reference) = Solve(name, new());
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.InRange(Distributions.Distance(solution, reference), 0, 0.01 + noise);
    }
}
