namespace Hme.Cluster.Tests.Commands;

public sealed class DispatcherTests : IDisposable
{
    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Theory]
    [InlineData("solve", "", "--time is missing")]
    [InlineData("slove", "--time 1", "Did you mean 'solve'?")]
    [InlineData("solve", "--tme 1", "Did you mean '--time'?")]
    [InlineData("solve", "--time 1 2", "'2' was not expected")]
    [InlineData("solve", "--time 1 --species --slow-states", "--species needs a value")]
    [InlineData("solve", "--time 1 --order 2 --order 3", "--order")]
    [InlineData("solve", "--time 1 --order 9", "from 1 to 8")]
    [InlineData("solve", "--time 1 --tolerance 0,01", "decimals with a point")]
    [InlineData("solve", "--time 1 --tolerance 0", "above 0")]
    [InlineData("solve", "--time 1 --set k1=0,3", "decimals with a point")]
    [InlineData("solve", "--time 1 --set k1=1 --set k1=2", "k1 twice")]
    [InlineData("solve", "--time 1 --set k9=1", "k9")]
    [InlineData("solve", "--time 1 --method fast", "auto or hybrid or simulation")]
    [InlineData("solve", "--time 1 --joint S1", "two names")]
    [InlineData("solve", "--time 1 --species S1,,S2", "empty entry")]
    [InlineData("solve", "--time 1 --species S9", "S9")]
    [InlineData("solve", "--time 1 --slow R9", "R9")]
    [InlineData("solve", "--time 1 --threads 1.5", "whole number")]
    [InlineData("solve", "--time 1 --time-limit 1e300", "no limit")]
    [InlineData("solve", "--time 1 --start absent.csv", "absent.csv")]
    [InlineData("solve", "--time 1 --start-poisson S9=1", "S9")]
    [InlineData("simulate", "--time 1 --runs 0", "--runs")]
    [InlineData("simulate", "--time 1 --slow R1", "--method jump-diffusion")]
    [InlineData("simulate", "--time 1 --method jump-diffusion --slow R1 --threshold 0.1", "Give one")]
    public void Bad_usage_names_its_cause_and_writes_nothing(string command, string options, string cause)
    {
        var ending = space.Run(command, Repository.Example("conversion.ant"), options);
        Assert.Equal(2, ending.Code);
        Assert.Contains(cause, ending.Error);
        Assert.DoesNotContain(" at Hme.", ending.Error);
        Assert.Empty(ending.Output);
        Assert.Empty(Directory.GetFileSystemEntries(space.Root));
    }

    [Fact]
    public void A_stack_trace_is_shown_only_on_request()
    {
        string model = space.Write("broken.ant", "A => B; k*\n");
        Assert.DoesNotContain(" at Hme.", Workspace.Hme("check", model).Error);
        Assert.Contains(" at Hme.", Workspace.Hme("check", model, "--verbose").Error);
    }

    [Theory]
    [InlineData("--help", "hme solve models/gene.ant --time 5,20")]
    [InlineData("solve -h", "--tolerance")]
    [InlineData("simulate --help", "hme simulate models/gene.ant")]
    [InlineData("paper --help", "hme paper --new-state printed")]
    public void Help_ends_with_examples(string arguments, string expected)
    {
        string help = Workspace.Hme(arguments.Split(' ')).Succeeded().Output;
        Assert.Contains("Examples:", help);
        Assert.Contains(expected, help);
    }

    [Fact]
    public void The_examples_are_written_out_and_an_edited_one_is_kept()
    {
        Workspace.Hme("examples", space["models"]).Succeeded();
        Assert.All(Directory.GetFiles(Repository.Example(""), "*.ant"), path =>
            Assert.Equal(File.ReadAllText(path), File.ReadAllText(space["models/" + Path.GetFileName(path)]))
        );
        Workspace.Hme("examples", space["models"]).Succeeded();

        space.Write("models/gene.ant", "edited");
        Assert.Equal(2, Workspace.Hme("examples", space["models"]).Code);
        Assert.Equal("edited", File.ReadAllText(space["models/gene.ant"]));
    }

    [Fact]
    public void Check_prints_the_model_as_understood()
    {
        string model = space.Write(
            "m.ant",
            """
            bind: 2 A -> B; kf*A*(A-1) - kr*B
            feed: S => C; 2
            A = 10; B = 0; S = 5; C = 0; kf = 0.5; kr = 3
            refill: at time >= 4: C = 0
            """
        );
        string listing = Workspace.Hme("check", model, "--set", "kr=7").Succeeded().Output;
        Assert.All(
            [
                "A = 10",
                "2 A => B; 0.5*A*(A - 1)",
                "B => 2 A; 7*B",
                "A + 2 B = 10",
                "refill: at 4 <= time: C = 0",
                "--boundary S",
            ],
            part => Assert.Contains(part, listing)
        );
        Assert.Contains("bind", listing[listing.IndexOf("Assumptions", StringComparison.Ordinal)..]);
    }
}
