#if WITH_PBM
using Akka.Hosting;
using Petabridge.Cmd.Cluster;
using Petabridge.Cmd.Cluster.Sharding;
using Petabridge.Cmd.Host;
using Petabridge.Cmd.Remote;

namespace Hme.Actors.Monitoring;

/// <summary>Hosts Petabridge.Cmd. It has no authentication, so it listens on loopback only.</summary>
internal static class PbmConsole
{
    private const int DefaultPort = 9110;

    public static void Register(AkkaConfigurationBuilder akka)
    {
        int port = int.TryParse(Environment.GetEnvironmentVariable("HME_PBM_PORT"), out int given)
            ? given
            : DefaultPort;
        akka.AddPetabridgeCmd(new PetabridgeCmdOptions { Host = "127.0.0.1", Port = port }, console =>
        {
            console.RegisterCommandPalette(ClusterCommands.Instance);
            console.RegisterCommandPalette(ClusterShardingCommands.Instance);
            console.RegisterCommandPalette(new RemoteCommands());
        });
    }
}
#endif
