using System.Runtime.InteropServices;
using Hme.Cluster.Commands;
using Hme.Cluster.Screen;

namespace Hme.Cluster;

internal static class Program
{
    public static int Main(string[] args)
    {
        using var interruption = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        return Dispatcher.Run(args, Terminal.OfProcess(), interruption.Token);

        // The first signal lets the command stop cleanly; a second one ends the process.
        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        }
    }
}
