using System.CommandLine;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

internal sealed class UpCommand : HmeCommand
{
    private static readonly TimeSpan RestartPause = TimeSpan.FromSeconds(3);

    private readonly ValueOption nodes = new("--nodes", "N", "The number of workers.", "2");
    private readonly ValueOption port = new(
        "--port",
        "PORT",
        "The Lighthouse's port; 0 takes a free one.",
        ClusterAccess.DefaultPort
    );
    private readonly ValueOption tls = ClusterAccess.TlsOption();
    private readonly WorkerOptions worker = new("The threads of each worker; an equal share of the cores if absent.");

    public UpCommand()
        : base("up", "Run a Lighthouse and workers on loopback until Ctrl-C. A process that crashes is started again.")
    {
        Add(nodes);
        Add(port);
        Add(tls);
        worker.AddTo(this);
    }

    public override string[] Examples => ["hme cluster up --nodes 3"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        var children = new List<ChildNode>();
        try
        {
            Supervise(line, terminal, children, cancellation).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested) { }
        finally
        {
            children.ForEach(child => child.AskToStop());
            children.ForEach(child => child.Dispose());
        }
        return ExitCode.Done;
    }

    private async Task Supervise(
        ParseResult line,
        Terminal terminal,
        List<ChildNode> children,
        CancellationToken cancellation
    )
    {
        int count = (int)line.Whole(nodes, 1, 256)!;
        long wanted = line.Whole(port, 0, ushort.MaxValue)!.Value;

        // A bad option is refused here, once, and not by each child.
        worker.Apply(new(), line);
        worker.MaxBytes(line);
        ClusterAccess.Load(line.Text(tls));
        string[] secure = line.Text(tls) is { } folder ? [tls.Name, folder] : [];
        string[] threads = line.Has(worker.Threads)
            ? []
            : [worker.Threads.Name, $"{Math.Max(1, Environment.ProcessorCount / count)}"];

        children.Add(new(0, "lighthouse", ["lighthouse", "--port", $"{wanted}", "--first", .. secure], null, terminal));
        string address = await children[0].Joined(cancellation);
        for (int index = 1; index <= count; index++)
            children.Add(Start(index));
        foreach (var child in children)
            await child.Joined(cancellation);
        terminal.Print(
            $"ready {address} with {count} {(count == 1 ? "worker" : "workers")}. Use it with --cluster {address}"
        );

        while (children.Exists(child => !child.Exited.IsCompleted || child.HasCrashed))
        {
            await Task.Delay(RestartPause, cancellation);
            for (int index = 0; index < children.Count; index++)
            {
                if (!children[index].HasCrashed)
                    continue;
                terminal.Warning($"{Label(index)} has died, and is started again.");
                children[index].Dispose();
                children[index] = Start(index);
            }
        }

        ChildNode Start(int index) =>
            index == 0
                ? new(index, Label(index), ["lighthouse", "--port", address.Split(':')[^1], .. secure], null, terminal)
                : new(
                    index,
                    Label(index),
                    ["node", "--cluster", address, .. secure, .. threads, .. worker.Arguments(line)],
                    worker.Store.Connection(line),
                    terminal
                );

        static string Label(int index) => index == 0 ? "lighthouse" : $"worker {index}";
    }
}
