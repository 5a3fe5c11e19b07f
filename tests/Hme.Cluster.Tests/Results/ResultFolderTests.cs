using Hme.Cluster.Reporting;
using Hme.Cluster.Results;

namespace Hme.Cluster.Tests.Results;

public sealed class ResultFolderTests : IDisposable
{
    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Fact]
    public void Tables_are_tidy_rows_without_the_zeros()
    {
        Write(MadeUpRun.Of(["A", "B"], joint: true));
        Assert.StartsWith(
            "time,species,count,probability\n1,A,3,0.25\n1,A,4,0.5\n1,A,6,0.25\n1,B,3,0.25\n",
            space.Result("marginals.csv")
        );
        Assert.Equal(
            "time,species,mean,sd\n1,A,4.25,1.09\n1,B,4.25,1.09\n2,A,4.25,1.09\n2,B,4.25,1.09\n",
            space.Result("moments.csv")
        );
        Assert.StartsWith("time,A,B,probability\n1,3,4,0.25\n1,3,5,0.5\n1,5,6,0.25\n2,3,4,", space.Result("joint.csv"));
        Assert.Equal((byte)'t', File.ReadAllBytes(space["results/marginals.csv"])[0]);
    }

    [Fact]
    public void Many_probabilities_read_back_to_the_bit()
    {
        var random = new Random(1);
        double[] probabilities = [.. Enumerable.Range(0, 20_000).Select(_ => Math.Exp(-700 * random.NextDouble()))];
        Write(MadeUpRun.Of([new Snapshot(0.1, [new("A", 1L << 40, probabilities, 0, 0)])]));
        var rows = space.Rows("marginals.csv", "0.1,A,");
        Assert.Equal(probabilities, rows.Select(row => row[1]));
        Assert.Equal((1L << 40) + 19_999, rows[^1][0]);
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-x", "'-x")]
    [InlineData("+a,\"b\"\n", "\"'+a,\"\"b\"\"\n\"")]
    [InlineData("x;=1", "\"x;=1\"")]
    [InlineData("α-tubulin", "α-tubulin")]
    public void A_name_is_one_field_and_never_a_formula(string name, string field)
    {
        Write(MadeUpRun.Of([name, "B"], joint: true));
        Assert.Contains($"\n1,{field},3,0.25\n", space.Result("marginals.csv"));
        Assert.StartsWith($"time,{field},B,", space.Result("joint.csv"));
    }

    [Fact]
    public void The_summary_is_json_whatever_the_text()
    {
        const string Text = "a \"b\" \\ \n\u001b[31m é 𝛼";
        Write(MadeUpRun.Of(["A"], text: Text));
        Assert.Equal(Text, space.Summary().GetProperty("explanation").GetString());
        Assert.Equal(Text, space.Summary().GetProperty("inputs").GetProperty("arguments")[1].GetString());
        Assert.Equal(3e-9, space.Summary().GetProperty("lostProbability").GetDouble());
    }

    [Fact]
    public void A_new_run_removes_stale_results_and_leaves_other_files()
    {
        Write(MadeUpRun.Of(["A", "B"], joint: true));
        space.Write("results/notes.txt", "mine");
        Write(MadeUpRun.Of(["C"]));
        Assert.Equal(
            ["marginals.csv", "moments.csv", "notes.txt", "report.html", "summary.json"],
            space.AllResults().Keys
        );
        Assert.Equal("mine", space.Result("notes.txt"));
        Assert.Contains("1,C,3", space.Result("marginals.csv"));
    }

    [Fact]
    public void A_failure_at_the_last_file_puts_the_earlier_ones_back()
    {
        Write(MadeUpRun.Of(["A", "B"], joint: true));
        File.Delete(space["results/moments.csv"]);
        File.Delete(space["results/summary.json"]);
        Directory.CreateDirectory(space["results/summary.json"]);
        var before = space.AllResults();
        Assert.Contains("summary.json", Assert.Throws<IOException>(() => Write(MadeUpRun.Of(["C"]))).Message);
        Assert.Equal(before, space.AllResults());
    }

    [Fact]
    public void An_interruption_while_writing_changes_nothing()
    {
        Write(MadeUpRun.Of(["A"]));
        var before = space.AllResults();
        var next = MadeUpRun.Of(["C"]);
        Assert.Throws<OperationCanceledException>(() =>
            ResultFolder.Write(
                space.Results,
                next.Solution.Snapshots,
                next.Summary(),
                "",
                null,
                new CancellationToken(true)
            )
        );
        Assert.Equal(before, space.AllResults());
    }

    [Fact]
    public void Checking_a_folder_leaves_no_trace()
    {
        ResultFolder.Check(space["a/b/c"]);
        Assert.Empty(Directory.GetFileSystemEntries(space.Root));
    }

    [Fact]
    public void A_folder_that_cannot_be_written_is_found_by_the_check()
    {
        Assert.Contains(
            "is a file",
            Assert.Throws<UsageException>(() => ResultFolder.Check(space.Write("file", "") + "/sub")).Message
        );
        Directory.CreateDirectory(space["results/report.html"]);
        Assert.Contains("report.html", Assert.Throws<UsageException>(() => ResultFolder.Check(space.Results)).Message);
    }

    private void Write(FinishedRun run) =>
        ResultFolder.Write(space.Results, run, RunReport.Html(run, default), default);
}
