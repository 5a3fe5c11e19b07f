using System.CommandLine;
using Hme.Actors.Clients;
using Hme.Cluster.Options;

namespace Hme.Cluster.Nodes;

internal sealed class LeaveCommand : MonitorCommand
{
    private readonly Argument<string> member = new("MEMBER")
    {
        Description = "The member's address or process id, as 'hme cluster status' shows it.",
    };

    public LeaveCommand()
        : base("leave", "Ask a member to hand over its work and stop.", watchable: false) => Add(member);

    public override string[] Examples => ["hme cluster leave 127.0.0.1:41237 --cluster 127.0.0.1:4053"];

    protected override async Task<Answer> Ask(ClusterClient client, ParseResult line, CancellationToken cancellation)
    {
        string name = line.Path(member);
        await client.Leave(name, cancellation);
        return new(new { FormatVersion, Leaving = name }, [$"{name} is leaving."]);
    }
}
