using Akka.Cluster.Hosting;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Hme.Actors.Members;

namespace Hme.Actors.Hosting;

/// <summary>The settings of Akka that workers and Lighthouses share.</summary>
internal static class AkkaSettings
{
    private const string Hocon = """
        akka {
          stdout-loglevel = OFF
          scheduler.tick-duration = 50ms
          log-dead-letters = off
          log-dead-letters-during-shutdown = off
          coordinated-shutdown {
            run-by-clr-shutdown-hook = off
            run-by-actor-system-terminate = off
            phases.before-service-unbind.timeout = 10s
          }
          actor {
            serializers {
              json = "Hme.Actors.Hosting.ClosedSerializer, Hme.Actors"
              proto = "Hme.Actors.Hosting.ClosedSerializer, Hme.Actors"
              daemon-create = "Hme.Actors.Hosting.ClosedSerializer, Hme.Actors"
            }
          }
          remote {
            log-remote-lifecycle-events = off
            retry-gate-closed-for = 1s
            flush-wait-on-shutdown = 500ms
            dot-netty.tcp {
              connection-timeout = 5s
              # A shard's report at an output time can be as large as a result.
              maximum-frame-size = 257MiB
              # On Linux this would let two nodes share a port.
              tcp-reuse-addr = off
              # The system then sizes them to the traffic.
              send-buffer-size = 0b
              receive-buffer-size = 0b
            }
          }
          cluster {
            periodic-tasks-initial-delay = 50ms
            gossip-interval = 300ms
            leader-actions-interval = 200ms
            retry-unsuccessful-join-after = off
            allow-weakly-up-members = off

            # A death is noticed after 6 s, decided 6 s later, and the coordinator moves 3 s after that.
            failure-detector.acceptable-heartbeat-pause = 5s
            split-brain-resolver.stable-after = 6s
            down-removal-margin = 3s
            # A second death before the first is decided would count as instability, and end a cluster that has its majority.
            split-brain-resolver.down-all-when-unstable = off

            singleton.hand-over-retry-interval = 500ms
            sharding {
              state-store-mode = ddata
              passivate-idle-entity-after = off
              retry-interval = 250ms
              rebalance-interval = 500ms
              buffer-size = 10000000
              distributed-data.durable.keys = []
            }
          }
          persistence {
            journal-plugin-fallback.circuit-breaker { call-timeout = 30s, reset-timeout = 500ms }
            snapshot-store-plugin-fallback.circuit-breaker { call-timeout = 30s, reset-timeout = 500ms }
          }
        }
        """;

    public static void Register(AkkaConfigurationBuilder akka, NodeSettings settings)
    {
        var remote = new RemoteOptions
        {
            HostName = settings.Bind.ToString(),
            PublicHostName = settings.Host,
            Port = settings.PeerPort,
        };
        if (settings.Credentials is { } credentials)
        {
            remote.EnableSsl = true;
            remote.Ssl = new()
            {
                X509Certificate = credentials.Certificate,
                RequireMutualAuthentication = true,
                CustomValidator = (certificate, _, _, _, _) => credentials.IsNode(certificate),
            };
        }
        akka.ConfigureLoggers(loggers =>
            {
                loggers.LogLevel = Akka.Event.LogLevel.WarningLevel;
                loggers.ClearLoggers().AddLoggerFactory();
            })
            .WithCustomSerializer("hme", HmeSerializer.Types, system => new HmeSerializer(system))
            .WithRemoting(remote)
            // Akka.Hosting puts roles into its configuration text unquoted.
            .WithClustering(
                new ClusterOptions { Roles = Array.ConvertAll(Membership.Roles(settings), role => $"\"{role}\"") }
            )
            .AddHocon(Hocon, HoconAddMode.Prepend)
            .AddHocon(ClusterSharding.DefaultConfig(), HoconAddMode.Append);
    }
}
