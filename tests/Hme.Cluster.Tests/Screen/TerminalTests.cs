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

    [Fact]
    public void The_progress_bar_shows_escapes_as_text() =>
        Assert.Equal(
            @"[red]x\u001B[2J\u009B\u202E\u000Aerror: y, 1,200 slow states",
            ProgressBar.Caption(new(Hostile, 0.5, 1200), verbose: true)
        );
}
