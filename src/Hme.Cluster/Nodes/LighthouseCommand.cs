using System.CommandLine;
using System.Diagnostics;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

internal sealed class LighthouseCommand : HmeCommand
{
    private readonly ListenOptions listen = new(
        "The other Lighthouses, if there are any.",
        $"The port for clients and for joining; {ClusterAccess.DefaultPort} if absent."
    );

    public LighthouseCommand(string name = "lighthouse")
        : base(
            name,
            "Run a seed node: the address through which workers and clients find a cluster. It holds no work."
        ) => listen.AddTo(this);

    public override string[] Examples => ["hme lighthouse --port 4053"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation) =>
        listen.Run(
            listen.Settings(line, isSeed: true),
            _ => throw new UnreachableException(),
            line,
            terminal,
            cancellation
        );
}
