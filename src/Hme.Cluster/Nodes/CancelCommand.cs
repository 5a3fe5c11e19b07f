using System.CommandLine;
using Hme.Actors.Clients;
using Hme.Cluster.Options;

namespace Hme.Cluster.Nodes;

internal sealed class CancelCommand : MonitorCommand
{
    private readonly Argument<string> job = new("JOB")
    {
        Description = "The job's id, as 'hme cluster jobs' shows it.",
    };

    public CancelCommand()
        : base("cancel", "Stop a job and delete its checkpoints.", watchable: false) => Add(job);

    public override string[] Examples => ["hme cluster cancel 5f3a09c2e1b7 --cluster 127.0.0.1:4053"];

    protected override async Task<Answer> Ask(ClusterClient client, ParseResult line, CancellationToken cancellation) =>
        JobsCommand.Describe([await client.Cancel(line.Path(job), cancellation)]);
}
