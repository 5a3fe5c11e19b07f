using Hme.Cluster.Screen;

namespace Hme.Cluster.Tests.Screen;

public class TerminalTests
{
    private const string Hostile = "[red]x\u001b[2J\u009b\u202e\nerror: y";

    [Fact]
    public void A_name_cannot_send_an_escape_or_start_a_message()
    {
        using var screen = new StringWriter { NewLine = "\n" };
        RunSummary.Print(
            new Terminal(screen, screen) { Verbose = true },
            MadeUpRun.Of([Hostile], text: Hostile),
            "results"
        );
        Assert.DoesNotContain(screen.ToString(), c => c is '\u001b' or '\u009b' or '\u202e');
        Assert.DoesNotContain("\nerror", screen.ToString());
        Assert.Contains(@"tried: [red]x\u001B[2J", screen.ToString());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_method_is_told_only_under_verbose(bool verbose)
    {
        using var screen = new StringWriter();
        var run = MadeUpRun.Of(["A"]);
        var account = run.Solution.Account with { Explanation = "A tag is added.", Slow = ["tag of A"] };
        RunSummary.Print(
            new Terminal(screen, screen) { Verbose = verbose },
            run with
            {
                Solution = new([.. run.Solution.Snapshots], account),
            },
            "results"
        );
        Assert.Matches(@"\nA +4\.25 +1\.09 +3 to 6", screen.ToString());
        Assert.Equal(verbose, screen.ToString().Contains("tag", StringComparison.Ordinal));
    }

    [Fact]
    public void The_progress_bar_shows_escapes_as_text() =>
        Assert.Equal(
            @"[red]x\u001B[2J\u009B\u202E\u000Aerror: y, 1,200 slow states",
            ProgressBar.Caption(new(Hostile, 0.5, 1200), verbose: true)
        );
}
