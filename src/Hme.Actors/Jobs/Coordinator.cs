using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Event;
using Akka.Hosting;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Protocol;
using Hme.Actors.Stepping;
using Hme.Actors.Storage;

namespace Hme.Actors.Jobs;

/// <summary>The cluster singleton. It passes clients' requests to its <see cref="JobManager"/>, and has a <see cref="EpochDriver"/> for each job that is stepping.</summary>
internal sealed class Coordinator(NodeSettings settings, NodeMetrics metrics) : ChunkReceiver, IDisposable
{
    private const string Name = "coordinator";

    private JobManager? manager;

    /// <summary>Workers can host it; a Lighthouse only finds it.</summary>
    public static void Register(AkkaConfigurationBuilder akka, NodeSettings settings, NodeMetrics metrics)
    {
        var options = new ClusterSingletonOptions
        {
            Role = Membership.WorkerRole,
            SingletonIdentificationInterval = TimeSpan.FromMilliseconds(100),
            LogSingletonIdentificationFailure = false,
        };
        if (settings.IsWorker)
            akka.WithSingleton<Coordinator>(Name, Props.Create(() => new Coordinator(settings, metrics)), options);
        else
            akka.WithSingletonProxy<Coordinator>(Name, options);
    }

    /// <summary>Akka calls this when the actor stops.</summary>
    public void Dispose() => manager?.Dispose();

    protected override void PreStart() => StartManager();

    protected override void Handle(object message)
    {
        switch (message)
        {
            case IJobRequest request:
                _ = Answer(manager!, request, Sender);
                break;
            case Epoch epoch:
                Context.ActorOf(Props.Create(() => new EpochDriver(epoch)));
                break;
            case JobManager superseded:
                settings.Log(
                    "another coordinator has written to this cluster's database; two clusters need different databases or names"
                );
                superseded.Dispose();
                StartManager();
                break;
            case Status.Failure failure:
                settings.Log($"the coordinator starts again: {JobFailure.Of(failure.Cause).Cause}");
                manager!.Dispose();
                StartManager(pause: 5000);
                break;
        }
    }

    protected override void Fail(Exception failure) =>
        Context.GetLogger().Warning("The coordinator dropped a message: {0}", failure.Message);

    private static async Task Answer(JobManager manager, IJobRequest request, IActorRef asker)
    {
        try
        {
            Chunk.Send(asker, await Task.Run(() => manager.Answer(request)).ConfigureAwait(false), ActorRefs.NoSender);
        }
        catch (Exception failure)
        {
            Chunk.Send(asker, new Refusal(RefusalKind.Denied, JobFailure.Of(failure).Cause), ActorRefs.NoSender);
        }
    }

    private void StartManager(int pause = 0)
    {
        var system = Context.System;
        var opened = manager = new(
            new(
                system,
                Self,
                settings,
                metrics,
                new LedgerWriter(system, settings.ClusterName, () => NodeStatusActor.ConfirmMajority(system)),
                new JobStore(system)
            )
        );
        Task.Delay(pause)
            .ContinueWith(_ => opened.Serve(), TaskScheduler.Default)
            .Unwrap()
            .PipeTo(Self, success: () => opened);
    }
}
