using System.CommandLine;
using Hme.Actors.Monitoring;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Nodes;

internal sealed class NodeCommand : HmeCommand
{
    private readonly ListenOptions listen = new(
        "The Lighthouse, or any member, to join through; without one this node starts a cluster.",
        $"The port for clients and for joining; a free one if absent, or {ClusterAccess.DefaultPort} without --cluster."
    );

    private readonly WorkerOptions worker = new("The threads that compute; one for each core if absent.");

    public NodeCommand()
        : base("node", "Run a worker of a cluster.")
    {
        listen.AddTo(this);
        worker.AddTo(this);
    }

    public override string[] Examples =>
        [
            "hme node --cluster 127.0.0.1:4053",
            "hme node --cluster seed:4053 --host 0.0.0.0 --tls certs/node --database 'Host=db;Username=hme'",
        ];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        var settings = worker.Apply(listen.Settings(line, isSeed: false), line);
        MemoryBudget.LimitHeap(worker.MaxBytes(line));
        return listen.Run(settings, Batches.Open, line, terminal, cancellation);
    }
}
