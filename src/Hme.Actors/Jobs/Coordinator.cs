using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Members;
using Hme.Actors.Monitoring;

namespace Hme.Actors.Jobs;

/// <summary>The cluster singleton. It passes clients' requests to its <see cref="JobManager"/>, and has an <see cref="EpochDriver"/> for each job that is stepping.</summary>
internal sealed class Coordinator(NodeSettings settings, NodeMetrics metrics) : UntypedActor, IDisposable
{
    private const string Name = "coordinator";

    private static readonly TimeSpan RestartPause = TimeSpan.FromSeconds(5);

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

    /// <summary>How long the coordinator may take over a request. A large one is given a second for each megabyte.</summary>
    public static TimeSpan Patience(IMessage request) =>
        TimeSpan.FromSeconds(
            (
                request switch
                {
                    Fetch => 30,
                    Submit or Release => 5,
                    _ => 3,
                }
            ) + (request.CalculateSize() >> 20)
        );

    public static async Task<IMessage> Ask(ActorSystem system, IMessage request) =>
        await ActorRegistry.For(system).Get<Coordinator>().TryAsk(request, Patience(request)) as IMessage
        ?? Refusal.Of(RefusalKind.Busy, "The cluster's coordinator does not answer.");

    /// <summary>Akka calls this when the actor stops.</summary>
    public void Dispose() => manager?.Dispose();

    protected override void PreStart() => StartManager(TimeSpan.Zero);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case IMessage request when manager is { } current:
                Task.Run(() => current.Answer(request)).PipeTo(Sender);
                break;
            case Epoch epoch:
                Context.ActorOf(Props.Create(() => new EpochDriver(epoch, settings, metrics)));
                break;
            case Status.Failure failure:
                settings.Log($"the coordinator starts again: {JobFailure.Of(failure.Cause).Cause}");
                Dispose();
                StartManager(RestartPause);
                break;
        }
    }

    private void StartManager(TimeSpan pause)
    {
        var started = manager = new(new(Context.System, Self, settings, metrics));
        Task.Delay(pause).ContinueWith(_ => started.Serve(), TaskScheduler.Default).Unwrap().PipeTo(Self);
    }
}
