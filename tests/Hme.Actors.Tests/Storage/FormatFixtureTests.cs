using System.Globalization;
using System.IO.Compression;
using Hme.Actors.Tests.Processes;
using MathNet.Numerics.Distributions;

namespace Hme.Actors.Tests.Storage;

/// <summary>
/// Fixtures/format-1.zip is the output folder of a run that was killed. If it no longer resumes, a stored record or the
/// meaning of its numbers has changed, and so would users' checkpoints: raise the format's version.
/// </summary>
public sealed class FormatFixtureTests : IDisposable
{
    private const double End = 100;

    private static readonly string Fixture = Path.Combine(
        Repository.Root,
        "tests",
        "Hme.Actors.Tests",
        "Fixtures",
        "format-1.zip"
    );

    private readonly Scratch scratch = new();

    [Fact]
    public async Task A_checkpoint_of_format_1_resumes_to_the_closed_form()
    {
        if (Environment.GetEnvironmentVariable("HME_WRITE_FIXTURE") == "1")
            await WriteFixture();
        ZipFile.ExtractToDirectory(Fixture, scratch["old/.hme-resume"]);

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

    private async Task WriteFixture()
    {
        // W changes no other species. It only keeps the steps short, so that the run lasts long enough to be killed.
        File.WriteAllText(
            scratch["m.ant"],
            "=> X; 0.2; X => ; 0.01*X; => Y; 3*X; => W; 50*(1 + sin(5*time)); W => ; 5*W; X = 0; Y = 0; W = 0"
        );
        string folder = scratch["new/.hme-resume"];
        var tables = Tables.Sqlite(folder);
        string[] options =
        [
            "--slow",
            "X",
            "--order",
            "2",
            "--species",
            "X,Y",
            "--time",
            $"{End}",
            "--states-per-actor",
            "4",
            "--threads",
            "1",
            "--checkpoint-seconds",
            "0",
        ];
        using (
            var run = new HmeProcess(["solve", "m.ant", .. options, "--actors", "--out", "new"], folder: scratch[""])
        )
        {
            await Wait.Until(() => tables.Jobs() is [{ Checkpoints.Length: > 0 }], () => $"a checkpoint: {run.Errors}");
            await run.CrawlUntil(() => tables.Jobs() is [{ Checkpoints: [{ View.Time: > 10 }, _] }]);
        }
        tables.Compact();
        Directory.CreateDirectory(Path.GetDirectoryName(Fixture));
        File.Delete(Fixture);
        ZipFile.CreateFromDirectory(folder, Fixture);
    }
}
