using System.Globalization;

namespace Hme.Cluster.Tests.Commands;

/// <summary>What only a process of its own can show: signals, the working directory, the environment and a terminal.</summary>
public sealed class ProcessTests : IDisposable
{
    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Theory]
    [InlineData("INT", "solve --time 1e9 --slow all")]
    [InlineData("TERM", "simulate --time 1e9 --runs 1e9")]
    public void A_signal_stops_the_run_cleanly_and_keeps_the_earlier_results(string signal, string run)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs GNU env");
        string model = space.Write("endless.ant", "=> X; 10\nX = 0\n");
        space.Run("solve", model, "--time 1 --slow all").Succeeded();
        var before = space.AllResults();
        var untouched = DateTime.UnixEpoch;
        Directory.SetLastWriteTimeUtc(space.Results, untouched);

        // A shell starts background jobs with SIGINT ignored, and children inherit that.
        using var child = new ChildProcess(
            space.Root,
            ["env", "--default-signal=INT", .. ChildProcess.Hme, .. run.Split(' '), model]
        );

        // The check of the folder touches it, after the handlers are in place.
        Assert.True(
            SpinWait.SpinUntil(
                () => child.HasExited || Directory.GetLastWriteTimeUtc(space.Results) != untouched,
                ChildProcess.Patience
            )
        );
        child.Signal(signal);
        var ending = child.Wait();
        Assert.Equal((1, "error: Interrupted. No results were written.\n"), (ending.Code, ending.Error));
        Assert.Equal(before, space.AllResults());
    }

    [Fact]
    public void A_locale_with_decimal_commas_changes_nothing()
    {
        string[] solve =
        [
            "solve",
            Repository.Example("conversion.ant"),
            "--time",
            "0.5",
            "--slow",
            "R1",
            "--set",
            "k1=0.25",
        ];
        string Files() => space.Result("marginals.csv") + space.Result("moments.csv") + space.Result("slow-states.csv");
        var ending = ChildProcess
            .Run(space.Root, [.. ChildProcess.Hme, .. solve], ("LC_ALL", "de_DE.UTF-8"))
            .Succeeded();
        string fromProcess = Files();
        Assert.Contains("\n0.5,S1,", fromProcess);
        Assert.DoesNotContain('\u001b', ending.Output + ending.Error);

        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = commas;
        Workspace.Hme([.. solve, "--out", space.Results]).Succeeded();
        Assert.Equal(fromProcess, Files());
    }

    [Fact]
    public void A_terminal_gets_a_progress_bar_and_its_cursor_back()
    {
        Repository.FullRunOnly("needs util-linux's script, and runs for some seconds");
        string hme = string.Join(' ', ChildProcess.Hme.Select(word => $"'{word}'"));
        string command =
            $"stty cols 120 rows 30; {hme} simulate '{Repository.Example("gene.ant")}' --time 1 --runs 1e12 --threads 1 --time-limit 4 >/dev/null";
        string screen = ChildProcess.Run(space.Root, ["script", "-qc", command, "/dev/null"], ("TERM", "xterm")).Output;
        Assert.Contains("%", screen);
        Assert.Contains("\u001b[?25h", screen[screen.LastIndexOf("\u001b[?25l", StringComparison.Ordinal)..]);
    }
}
