using System.CommandLine;

namespace Hme.Cluster.Nodes;

internal static class ClusterCommands
{
    public static Command Group() =>
        new("cluster", "Start a cluster on this machine, or watch and steer one.")
        {
            new UpCommand(),
            new StatusCommand(),
            new JobsCommand(),
            new CancelCommand(),
            new LeaveCommand(),
            new CertificatesCommand(),
        };
}
