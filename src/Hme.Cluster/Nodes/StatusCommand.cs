using System.CommandLine;
using Hme.Actors.Clients;
using Hme.Actors.Contracts;

namespace Hme.Cluster.Nodes;

internal sealed class StatusCommand()
    : MonitorCommand("status", "Show the members, and the shards and entities on each.", watchable: true)
{
    public override string[] Examples => ["hme cluster status --cluster 127.0.0.1:4053 --watch"];

    protected override async Task<Answer> Ask(ClusterClient client, ParseResult line, CancellationToken cancellation)
    {
        var members = (await client.Status(cancellation)).Members;
        string[] header =
        [
            "MEMBER",
            "ROLE",
            "STATUS",
            "PID",
            "THREADS",
            "SHARDS",
            "ENTITIES",
            "SLOW STATES",
            "FITS",
            "MEMORY",
        ];
        return new(new { FormatVersion, Members = members.Select(Json) }, Table([header, .. members.Select(Row)]));
    }

    private static object Json(MemberView member) =>
        new
        {
            member.Address,
            member.Role,
            member.Coordinator,
            member.Status,
            Pid = member.ProcessId,
            member.Threads,
            member.Load?.Shards,
            member.Load?.Entities,
            member.Load?.EntitiesStarted,
            member.Load?.SlowStates,
            member.Load?.Fits,
            member.Load?.HaloBytes,
            member.Load?.Checkpoints,
            member.Load?.MemoryBytes,
        };

    private static string[] Row(MemberView member) =>
        [
            member.Address,
            member.Coordinator ? $"{member.Role}, coordinator" : member.Role,
            member.Status,
            $"{member.ProcessId}",
            $"{member.Threads}",
            .. member.Load is { } held
                ?
                [
                    $"{held.Shards}",
                    $"{held.Entities}",
                    $"{held.SlowStates}",
                    $"{held.Fits}",
                    $"{held.MemoryBytes >> 20} MB",
                ]
                : Enumerable.Repeat("?", 5),
        ];
}
