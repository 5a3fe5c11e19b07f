using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Event;
using Akka.Hosting;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;
using Hme.Actors.Protocol;
using Hme.Actors.Stepping;
using Hme.Actors.Storage;
using Hme.Actors.Wire;

namespace Hme.Actors.Jobs;

/// <summary>The cluster singleton. It passes clients' requests to its <see cref="JobDesk"/>, and has a <see cref="Driver"/> for each job that is stepping.</summary>
internal sealed class Coordinator(NodeSettings settings, NodeMetrics metrics) : Correspondent, IDisposable
{
    private const string Name = "coordinator";

    private JobDesk? desk;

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
    public void Dispose() => desk?.Dispose();

    protected override void PreStart() => OpenDesk();

    protected override void Handle(object message)
    {
        switch (message)
        {
            case IJobRequest request:
                _ = Answer(desk!, request, Sender);
                break;
            case Epoch epoch:
                Context.ActorOf(Props.Create(() => new Driver(epoch)));
                break;
            case JobDesk superseded:
                settings.Log(
                    "another coordinator has written to this cluster's database; two clusters need different databases or names"
                );
                superseded.Dispose();
                OpenDesk();
                break;
            case Status.Failure failure:
                settings.Log($"the coordinator starts again: {Setback.Of(failure.Cause).Cause}");
                desk!.Dispose();
                OpenDesk(pause: 5000);
                break;
        }
    }

    protected override void Fail(Exception failure) =>
        Context.GetLogger().Warning("The coordinator dropped a message: {0}", failure.Message);

    private static async Task Answer(JobDesk desk, IJobRequest request, IActorRef asker)
    {
        try
        {
            Piece.Send(asker, await Task.Run(() => desk.Answer(request)).ConfigureAwait(false), ActorRefs.NoSender);
        }
        catch (Exception failure)
        {
            Piece.Send(asker, new Refusal(RefusalKind.Denied, Setback.Of(failure).Cause), ActorRefs.NoSender);
        }
    }

    private void OpenDesk(int pause = 0)
    {
        var system = Context.System;
        var opened = desk = new(
            new(
                system,
                Self,
                settings,
                metrics,
                new LedgerBook(system, settings.ClusterName, () => Witness.ConfirmMajority(system)),
                new Archive(system)
            )
        );
        Task.Delay(pause)
            .ContinueWith(_ => opened.Serve(), TaskScheduler.Default)
            .Unwrap()
            .PipeTo(Self, success: () => opened);
    }
}
