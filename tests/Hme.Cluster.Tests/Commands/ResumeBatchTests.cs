using Hme.Cluster.Commands;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Tests.Commands;

public sealed class ResumeBatchTests : IDisposable
{
    private readonly Workspace space = new();

    private string Journal => Path.Combine(space.Results, ".hme-batch");

    public void Dispose() => space.Dispose();

    [Theory]
    [InlineData("sweep", "--vary=kon=0.01:20:0.01", "marginals.csv")]
    [InlineData("fit", "--each-row=M --free=kon,koff,ktx genes.csv", "parameters.csv")]
    public void An_interrupted_batch_is_resumed_to_the_same_bytes(string command, string options, string table)
    {
        var rows = Enumerable.Range(0, 150).Select(gene => $"g{gene},0,1,{gene % 7},{gene % 11},{10 + (gene % 30)}\n");
        string genes = space.Write("genes.csv", "gene,a,b,c,d,e\n" + string.Concat(rows));
        string[] arguments =
        [
            command,
            Repository.Example("telegraph.ant"),
            .. options.Split(' ').Select(word => word == "genes.csv" ? genes : word),
            "--time=inf",
            "--threads=1",
        ];
        var whole = Workspace.Hme([.. arguments, "--out", space["whole"]]);

        Assert.Contains("are finished and kept. Do the rest with: hme resume", Interrupt(arguments));
        Assert.False(File.Exists(Path.Combine(space.Results, "summary.json")));

        // A crash may also cut the last record short.
        using (var journal = File.OpenWrite(Journal))
            journal.SetLength(journal.Length - 3);
        var resumed = Workspace.Hme("resume", space.Results);

        Assert.Equal(whole.Code, resumed.Code);
        Assert.Matches("Resumed with [1-9]", resumed.Error);
        Assert.Equal(File.ReadAllText(space[$"whole/{table}"]), space.Result(table));
        Assert.False(File.Exists(Journal));
    }

    /// <summary>Cancels the run once its journal has grown a few times, and returns what it said.</summary>
    private string Interrupt(string[] arguments)
    {
        using var interrupt = new CancellationTokenSource();
        using var said = new StringWriter();
        var run = new Thread(() =>
            Dispatcher.Run([.. arguments, "--out", space.Results], new Terminal(said, said), interrupt.Token)
        );
        run.Start();
        var lengths = new HashSet<long>();
        while (lengths.Count < 6 && !run.Join(1))
            lengths.Add(new FileInfo(Journal) is { Exists: true } file ? file.Length : 0);
        interrupt.Cancel();
        run.Join();
        return said.ToString();
    }
}
