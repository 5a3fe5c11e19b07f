using System.Text.Json;

namespace Hme.Cluster.Tests.Commands;

public sealed class SolveCommandTests : IDisposable
{
    private readonly Workspace space = new();

    /// <summary>From no X, the count at time t is Poisson with mean k (1 − e^−t).</summary>
    private string BirthDeath => space.Write("birth death.ant", "birth: => X; k\ndeath: X => ; X\nX = 0; k = 10\n");

    public void Dispose() => space.Dispose();

    [Fact]
    public void A_solve_writes_the_distribution_its_moments_and_the_summary()
    {
        var ending = space
            .Run("solve", BirthDeath, "--time 0:1:0.1 --set k=4 --method hybrid --tolerance 1e-5")
            .Succeeded();
        AssertPoisson("0.3", 4 * (1 - Math.Exp(-0.3)));
        AssertPoisson("1", 4 * (1 - Math.Exp(-1)));

        var summary = space.Summary();
        Assert.All(
            [
                "formatVersion",
                "status",
                "method",
                "slow",
                "order",
                "slowStates",
                "steps",
                "lostProbability",
                "errorEstimate",
                "seconds",
                "warnings",
                "inputs",
            ],
            key => Assert.True(summary.TryGetProperty(key, out _), key)
        );
        Assert.Equal("ok", summary.GetProperty("status").GetString());
        Assert.InRange(summary.GetProperty("errorEstimate").GetDouble(), 0, 1e-5);
        Assert.Contains(summary.GetProperty("verdict").GetString(), ending.Output);
        Assert.Contains("Distribution of X over time", space.Result("report.html"));
    }

    [Fact]
    public void A_given_partition_is_unchecked_and_writes_the_joint_and_the_slow_states()
    {
        space
            .Run(
                "solve",
                Repository.Example("conversion.ant"),
                "--time 1 --slow R1 --order 3 --joint R1,R2 --species S2 --slow-states"
            )
            .Succeeded();
        Assert.Equal("unchecked", space.Summary().GetProperty("status").GetString());
        Assert.Equal(3, space.Summary().GetProperty("order").GetInt32());
        Assert.StartsWith("time,R1,R2,probability\n", space.Result("joint.csv"));
        Assert.StartsWith("time,R1,p,mean_", space.Result("slow-states.csv"));
        Assert.DoesNotContain("S1", space.Result("moments.csv"));

        // Each firing of R1 makes two S2, and each firing of R2 takes one.
        Assert.Equal(
            space.Rows("moments.csv", "1,S2,")[0][0],
            space.Rows("joint.csv", "1,").Sum(row => ((2 * row[0]) - row[1]) * row[2]),
            1e-2
        );
    }

    [Theory]
    [InlineData("solve", "--time 1 --time 0.5 --slow all --set k=3 --start-poisson X=2")]
    [InlineData("simulate", "--time 1 --runs 1e3")]
    public void The_inputs_in_the_summary_repeat_the_run(string command, string options)
    {
        space.Run(command, BirthDeath, options).Succeeded();
        string first = space.Result("marginals.csv");
        string[] arguments = space.Summary().GetProperty("inputs").GetProperty("arguments").Deserialize<string[]>();
        Directory.Delete(space.Results, recursive: true);
        Workspace.Hme(arguments).Succeeded();
        Assert.Equal(first, space.Result("marginals.csv"));
    }

    [Fact]
    public void A_poisson_start_stays_poisson()
    {
        space.Run("solve", BirthDeath, "--time 0,1 --slow all --start-poisson X=25").Succeeded();
        AssertPoisson("0", 25);
        AssertPoisson("1", 10 + (15 * Math.Exp(-1)));
    }

    [Fact]
    public void A_table_and_poisson_means_start_different_species()
    {
        string model = space.Write("two.ant", "A => ; A\nX => ; X\nA = 0; X = 0\n");
        space
            .Run(
                "solve",
                model,
                "--time 1 --slow all --start-poisson X=5",
                "--start",
                space.Write("start.csv", "A,probability\n1,0.25\n2,0.75\n")
            )
            .Succeeded();
        AssertPoisson("1", 5 * Math.Exp(-1));
        Assert.Equal(0.75 * Math.Exp(-2), space.Rows("marginals.csv", "1,A,2,")[0][0], 1e-6);
    }

    [Fact]
    public void A_budget_that_runs_out_gives_results_and_exit_code_3()
    {
        var ending = space.Run(
            "solve",
            Repository.Example("gene.ant"),
            "--time 5 --method hybrid --tolerance 1e-6 --max-states 200 --verbose"
        );
        Assert.Equal(3, ending.Code);
        Assert.Equal("tolerance-not-met", space.Summary().GetProperty("status").GetString());
        Assert.NotEmpty(space.Rows("marginals.csv", "5,P,"));
        Assert.Contains("tried: ", ending.Error);
    }

    [Fact]
    public void A_failed_run_gives_exit_code_1_and_keeps_the_earlier_results()
    {
        space.Run("solve", BirthDeath, "--time 1 --slow all").Succeeded();
        var before = space.AllResults();
        var ending = space.Run("solve", BirthDeath, "--time 1 --slow all --set k=5000 --max-states 100");
        Assert.Equal(1, ending.Code);
        Assert.Contains("--max-states", ending.Error);
        Assert.Equal(before, space.AllResults());
    }

    [Fact]
    public void An_unwritable_folder_is_found_before_the_solve()
    {
        space.Write("results", "a file");

        // The solve would fail with exit code 1.
        var ending = space.Run("solve", BirthDeath, "--time 1 --slow all --set k=5000 --max-states 100");
        Assert.Equal(2, ending.Code);
        Assert.Contains("Cannot write", ending.Error);
    }

    [Fact]
    public void Sampled_paths_follow_the_seed_and_match_the_closed_form()
    {
        string Sample(string options)
        {
            space.Run("simulate", BirthDeath, "--time 1 --runs 4000 " + options).Succeeded();
            return space.Result("marginals.csv");
        }
        Assert.Equal(Sample("--seed 7 --threads 1"), Sample("--seed 7 --threads 3"));
        Assert.NotEqual(Sample("--seed 7"), Sample("--seed 8"));
        Assert.Equal("simulation", space.Summary().GetProperty("method").GetString());
        Assert.Equal(4000, space.Summary().GetProperty("runs").GetInt32());
        double mean = 10 * (1 - Math.Exp(-1));
        Assert.Equal(mean, space.Rows("moments.csv", "1,X,")[0][0], 4 * Math.Sqrt(mean / 4000));
    }

    [Theory]
    [InlineData("--slow birth --step 0.01")]
    [InlineData("--threshold 0.1")]
    public void Jump_diffusion_paths_have_the_mean_of_a_linear_network(string options)
    {
        space
            .Run("simulate", BirthDeath, "--time 1 --runs 400 --set X=1000,k=1000 --method jump-diffusion " + options)
            .Succeeded();
        Assert.Equal(1000, space.Rows("moments.csv", "1,X,")[0][0], 4 * Math.Sqrt(1000.0 / 400));
    }

    private void AssertPoisson(string time, double mean)
    {
        var rows = space.Rows("marginals.csv", time + ",X,");
        Assert.Equal(1, rows.Sum(row => row[1]), 1e-5);
        Assert.All(rows, row =>
            Assert.Equal(
                Enumerable.Range(1, (int)row[0]).Aggregate(Math.Exp(-mean), (p, n) => p * mean / n),
                row[1],
                2e-5
            )
        );
        double[] moments = space.Rows("moments.csv", time + ",X,").Single();
        Assert.Equal(mean, moments[0], 1e-3);
        Assert.Equal(Math.Sqrt(mean), moments[1], 1e-3);
    }
}
