namespace Hme.Numerics.Tests.References;

/// <summary>The stochastic cases of the SBML Test Suite: exact means and standard deviations at t = 0..50.</summary>
public class DsmtsTests
{
    public static TheoryData<int, string> Cases =>
        [.. from number in Enumerable.Range(1, 39) from level in new[] { "l2v4", "l3v1" } select (number, level)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void With_all_species_slow(int number, string level) => Check(number, level, new() { Slow = ["all"] });

    [Theory]
    [MemberData(nameof(Cases))]
    public void With_the_automatic_partition(int number, string level) =>
        Check(number, level, new() { Method = SolveMethod.Hybrid, Tolerance = 1e-6 });

    private static void Check(int number, string level, SolveOptions options)
    {
        string stem = Repository.Shared($"dsmts/{number:00000}/{number:00000}");
        Repository.FullRunOnly("solves 78 files twice");
        string[] columns = File.ReadLines($"{stem}-results.csv").First().Split(',');
        var rows = Distributions.Numbers($"{stem}-results.csv").ToList();
        var solution = Solver.Solve(
            ReactionNetwork.Load($"{stem}-sbml-{level}.xml"),
            [.. rows.Select(row => row[0])],
            options
        );
        Assert.NotEqual(SolutionStatus.ToleranceNotMet, solution.Status);
        Assert.Equal(51, rows.Count);
        foreach (var row in rows)
        {
            for (int column = 1; column < columns.Length; column++)
            {
                var marginal = solution.At(row[0]).Marginal(columns[column].Split('-')[0]);
                Assert.Equal(
                    row[column],
                    columns[column].EndsWith("-sd", StringComparison.Ordinal)
                        ? marginal.StandardDeviation
                        : marginal.Mean,
                    1e-4 * Math.Max(1, row[column])
                );
            }
        }
    }
}
