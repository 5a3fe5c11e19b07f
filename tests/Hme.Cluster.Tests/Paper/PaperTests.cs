using System.Text.Json;
using System.Text.RegularExpressions;
using Hme.Cluster.Paper;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Reconstruction;
using Workspace = Hme.Cluster.Tests.Harness.Workspace;

namespace Hme.Cluster.Tests.Paper;

public sealed class PaperTests : IDisposable
{
    /// <summary>The side of the test's own CME, wide enough that no probability reaches its edge by τ = 1.</summary>
    private const int Size = 50;

    private static readonly PaperExample Example = new(50, 0, 0.2, 0.4, Limit: 30, StartLimit: 8, PoissonRate: 1);
    private static readonly PaperMethod Method = new(
        2,
        FastModel.Diffusion,
        Closure.Central,
        Step: 1e-4,
        Threshold: 1e-6,
        Spread: 2,
        PrintedStart: false
    );

    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Fact]
    public void With_the_papers_settings_the_slow_marginal_is_within_a_thousandth_of_the_cme()
    {
        string printed = Workspace.Hme("paper", "--out", space.Results).Succeeded().Output;
        var distances = space.Summary().GetProperty("paper").GetProperty("distances");
        double[,] cme = Start();
        foreach (var (index, time) in new[] { "0.5", "1" }.Index())
        {
            cme = Advance(cme, 0.5);
            double[,] hme = Joint("joint.csv", time);
            Assert.InRange(TotalVariation(cme, Joint("joint-cme.csv", time)), 0, 1e-6);

            double slow =
                Enumerable.Range(0, Size).Sum(d => Math.Abs(Enumerable.Range(0, Size).Sum(c => hme[d, c] - cme[d, c])))
                / 2;
            Assert.InRange(slow, 0, 1e-3);
            Assert.Equal(slow, Figure(distances[index], "slow"), 1e-6);
            Assert.Equal(TotalVariation(cme, hme), Figure(distances[index], "joint"), 1e-6);
            Assert.InRange(Figure(distances[index], "jointWithDefaults"), 0, Figure(distances[index], "joint"));
            Assert.Contains(FormattableString.Invariant($"{Figure(distances[index], "joint"):g3}"), printed);
            Assert.All(["State spaces", "CME", "HME", "HME − CME"], panel =>
                Assert.Contains($"<title>{panel} at τ = {time}</title>", space.Result("report.html"))
            );
        }
        Assert.Equal(0, Figure(space.Summary().GetProperty("paper"), "createdProbability"));
    }

    [Fact]
    public void The_printed_rule_creates_the_probability_that_its_formula_predicts()
    {
        var ending = Workspace
            .Hme("paper", "--no-actors", "--new-state", "printed", "--time", "0.005", "--out", space.Results)
            .Succeeded();

        // The window grows from 9 states to 31, and at n states the total is multiplied by (n + 2)/(n + 1): 32/10 in all.
        Assert.Equal(2.2, Figure(space.Summary().GetProperty("paper"), "createdProbability"), 0.01);
        Assert.Matches(new Regex(@"created probability 2\.(19|2)"), ending.Error);
    }

    [Fact]
    public void The_solve_is_eulers_method_on_the_papers_equations_without_their_misprints()
    {
        var compiled = new CompiledPlan(Method.Plan(Example, [1]));
        var rows = SnapshotAssembly
            .Snapshots(compiled, new ThreadEngine(1).Run(compiled, null, default))[0]
            .SlowStates.Rows;
        var (p, mean, variance) = PrintedEquations.Solve(Start(), Misprint.None);

        // The window, which the test's own solve lacks, holds back probability of the order of its threshold.
        Assert.All(rows, row => Assert.Equal(p[(int)row[0]], row[1], 2e-6));
        Assert.All(rows.Where(row => row[1] > 1e-2), row => Assert.Equal(mean[(int)row[0]], row[2], 1e-3));
        Assert.All(rows.Where(row => row[1] > 1e-2), row => Assert.Equal(variance[(int)row[0]], row[3], 1e-3));
    }

    [Fact]
    public void The_misprints_have_the_effects_that_the_docs_state()
    {
        var right = PrintedEquations.Solve(Start(), Misprint.None);
        var sign = PrintedEquations.Solve(Start(), Misprint.OutflowSign);
        var argument = PrintedEquations.Solve(Start(), Misprint.MeanArgument);
        Assert.Equal(1, right.P.Sum(), 1e-9);
        Assert.Equal(2.02, sign.P.Sum(), 0.005);
        Assert.Equal(2.9e-3, right.P.Zip(argument.P, (a, b) => Math.Abs(a - b)).Sum() / 2, 0.05e-3);
    }

    [Fact]
    public void Running_out_of_the_state_space_is_an_error_that_says_so()
    {
        var ending = Workspace.Hme(
            "paper",
            "--no-actors",
            "--out",
            space.Results,
            "--limit",
            "8",
            "--time",
            "10",
            "--step",
            "0.01"
        );
        Assert.Equal(1, ending.Code);
        Assert.Contains("--limit", ending.Error);
    }

    [Fact]
    public void Each_block_holds_one_slow_state() =>
        Assert.Equal([1], new CompiledPlan(Method.Plan(Example, [1])).BlockShape);

    [Fact]
    public void The_state_spaces_are_those_of_the_paper()
    {
        var square = Enumerable.Range(0, 31).SelectMany(d => Enumerable.Range(0, 31).Select(c => (D: d, C: c)));
        var omega = square.Where(s => 50 - (2 * s.D) + s.C >= 0 && (2 * s.D) - s.C >= 0).ToArray();
        Assert.Equal(omega, Example.Omega.States);
        Assert.Equal(omega.Where(s => s.D <= 8 && s.C <= 8), Example.Omega0.States);

        // The widest new state has σ = 1.6, so c reaches 8 + 2σ = 11.2.
        double[][] rows =
        [
            .. Enumerable
                .Range(0, 11)
                .Select(d => new[] { d, 1.0 / 11, d / 2.0, d == 9 ? 2.56 : d / 8.0 + (d > 0 ? 0.25 : 0) }),
        ];
        var fit = new PaperReconstruction(
            Example,
            Method,
            new Snapshot(1, [], null, new(["d", "p", "mean_c", "central2_c"], rows))
        );
        Assert.Equal(omega.Where(s => s.D <= 10 && s.C <= 11), fit.Region.States);
        Assert.All(fit.Snapshot.Joint.Entries, entry =>
            Assert.True(fit.Region.Contains((int)entry.First, (int)entry.Second))
        );
        Assert.Equal(
            2.56,
            fit.Snapshot.Joint.Entries.Where(entry => entry.First == 9)
                .Sum(entry => 11 * entry.Probability * Math.Pow(entry.Second - 4.5, 2)),
            1e-4
        );
    }

    [Theory]
    [InlineData("--start-limit 31", "from 0 to 30")]
    [InlineData("--y0 50", "two counts")]
    [InlineData("--step 1e-12", "Euler steps")]
    [InlineData("--time 0:1:0.01", "at most 10")]
    public void Bad_settings_are_refused(string options, string cause)
    {
        var ending = Workspace.Hme(["paper", "--out", space.Results, .. options.Split(' ')]);
        Assert.Equal(2, ending.Code);
        Assert.Contains(cause, ending.Error);
    }

    private static double Figure(JsonElement owner, string name) => owner.GetProperty(name).GetDouble();

    private static double[,] Start()
    {
        static double Factorial(int n) => n == 0 ? 1 : n * Factorial(n - 1);
        var states = Enumerable
            .Range(0, 9)
            .SelectMany(d => Enumerable.Range(0, Math.Min(8, 2 * d) + 1).Select(c => (d, c)))
            .ToArray();
        double total = states.Sum(s => 1 / (Factorial(s.d) * Factorial(s.c)));
        var start = new double[Size, Size];
        foreach (var (d, c) in states)
            start[d, c] = 1 / (Factorial(d) * Factorial(c) * total);
        return start;
    }

    /// <summary>The CME by uniformization, sharing no code with the solver.</summary>
    private static double[,] Advance(double[,] p, double time)
    {
        const double Rate = 25;
        var sum = new double[Size, Size];
        double weight = Math.Exp(-Rate * time);
        for (int jumps = 1; jumps < 70; weight *= Rate * time / jumps++)
        {
            var next = new double[Size, Size];
            for (int d = 0; d < Size - 1; d++)
            {
                for (int c = 0; c <= Math.Min(2 * d, Size - 2); c++)
                {
                    int s1 = 50 - (2 * d) + c;
                    double first = s1 >= 2 ? 0.2 * s1 / Rate : 0,
                        second = 0.4 * ((2 * d) - c) / Rate;
                    sum[d, c] += weight * p[d, c];
                    next[d + 1, c] += first * p[d, c];
                    next[d, c + 1] += second * p[d, c];
                    next[d, c] += (1 - first - second) * p[d, c];
                }
            }
            p = next;
        }
        return sum;
    }

    private static double TotalVariation(double[,] a, double[,] b) =>
        a.Cast<double>().Zip(b.Cast<double>(), (x, y) => Math.Abs(x - y)).Sum() / 2;

    private double[,] Joint(string file, string time)
    {
        var joint = new double[Size, Size];
        foreach (double[] row in space.Rows(file, time + ",").Where(row => row[2] > 1e-14))
            joint[(int)row[0], (int)row[1]] = row[2];
        return joint;
    }
}
