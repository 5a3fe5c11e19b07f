using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Compression;
using System.Security.Cryptography;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Format1;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Hosting;
using Hme.Actors.Tests.Processes;
using Hme.Numerics.Partitioning;
using MathNet.Numerics.Distributions;

namespace Hme.Actors.Tests.Storage;

/// <summary>
/// The fixtures are what release 0.1.0 left on disk: runs that were killed, and a job that nobody collected. They are never
/// made again. If one no longer opens, neither would a user's.
/// </summary>
public sealed class FormatFixtureTests : IDisposable
{
    private const double End = 100;

    /// <summary>The fixtures of both databases hold the same solve.</summary>
    private static readonly ConcurrentDictionary<string, Solution> Undisturbed = [];

    private readonly Scratch scratch = new();

    [Fact]
    public async Task A_checkpoint_of_format_1_resumes_to_the_closed_form()
    {
        Extract("format-1", "old/.hme-resume");

        using var resume = new HmeProcess(["resume", scratch["old"]]);
        await resume.Succeeds();

        Assert.Contains("goes on from its checkpoint", resume.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("cannot use", resume.Errors, StringComparison.Ordinal);

        // X is Poisson, and forgets its past so slowly that a wrong checkpoint would still show at the end.
        double mean = (0.2 / 0.01) * (1 - Math.Exp(-0.01 * End));
        var counts = Rows("marginals.csv", "X");
        Assert.All(counts, row => Assert.Equal(Poisson.PMF(mean, (int)row[0]), row[1], 1e-6));
        Assert.Equal(1, counts.Sum(row => row[1]), 1e-6);
        Assert.Equal(3 * ((20 * End) - (100 * mean)), Rows("moments.csv", "Y").Single()[0], 1e-2);
    }

    [Theory]
    [InlineData("fixed-sqlite")]
    [InlineData("fixed-postgres")]
    [InlineData("refinement-sqlite")]
    [InlineData("refinement-postgres")]
    public async Task A_killed_run_of_format_1_goes_on_from_its_checkpoint(string name)
    {
        Repository.FullRunOnly("takes many seconds");
        Extract($"format-1-{name}", "");
        var environment = new Dictionary<string, string>();
        if (File.Exists(scratch["database.sql"]))
            environment["HME_DATABASE"] = Tables.NewPostgresDatabase(File.ReadAllText(scratch["database.sql"]));
        var solve = StoredEnvelope
            .Unpack<Proto.ResumeRecord>(File.ReadAllBytes(scratch["out/.hme-resume/ticket"]))
            .Spec.FromContract()
            .Solve;

        using var resume = new HmeProcess(["resume", scratch["out"]], environment);
        var undisturbed = Undisturbed.GetOrAdd(name.Split('-')[0], _ =>
            Solver.Solve(solve.Network, solve.Times, solve.Options)
        );

        // With two states to an actor, the refinement needs most of a minute on an idle machine.
        await resume.Succeeds(seconds: 600);

        Assert.Contains("goes on from its checkpoint", resume.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("cannot use", resume.Errors, StringComparison.Ordinal);
        var expected = undisturbed.Snapshots.SelectMany(at => at.Marginals.Select(marginal => marginal.Mean));
        var means = File.ReadLines(scratch["out/moments.csv"])
            .Skip(1)
            .Select(line => double.Parse(line.Split(',')[2], CultureInfo.InvariantCulture));
        Assert.Equal(expected, means, (a, b) => Math.Abs(a - b) <= 1e-8 * (1 + a));
    }

    [Fact]
    public async Task A_job_that_ended_in_format_1_is_collected()
    {
        Extract("format-1-uncollected", "");
        await using var worker = new LocalNode(new() { Database = Database.Sqlite(scratch["data"]) });

        await HmeProcess.Run("resume", scratch["out"], "--cluster", $"{await worker.Joined()}");

        Assert.DoesNotContain(worker.Log, line => line.Contains("has started", StringComparison.Ordinal));
        Assert.All(File.ReadLines(scratch["expected.sha256"]).Select(line => line.Split("  ")), file =>
            Assert.Equal(
                file[0],
                Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(scratch[$"out/{file[1]}"])))
            )
        );
    }

    [Fact]
    public void A_plan_with_what_format_1_lacked_matches_none_of_its_checkpoints()
    {
        var plan = new Plan(Examples.Model("gene"), [1], ["M"]).ToContract();
        Assert.True(Format1Reader.Holds(new Format1PlanWriter(plan).Write(), plan));

        var later = Proto.Plan.Parser.ParseFrom([.. plan.ToByteArray(), 0xF8, 0x7F, 1]);

        Assert.False(Format1Reader.Holds(new Format1PlanWriter(later).Write(), later));
    }

    public void Dispose() => scratch.Dispose();

    private List<double[]> Rows(string file, string species) =>
        [
            .. File.ReadLines(scratch[$"old/{file}"])
                .Select(line => line.Split(','))
                .Where(cells => cells[1] == species)
                .Select(cells =>
                    Array.ConvertAll(cells[2..], cell => double.Parse(cell, CultureInfo.InvariantCulture))
                ),
        ];

    private void Extract(string fixture, string folder) =>
        ZipFile.ExtractToDirectory(
            Path.Combine(Repository.Root, "tests", "Hme.Actors.Tests", "Fixtures", $"{fixture}.zip"),
            scratch[folder]
        );
}
