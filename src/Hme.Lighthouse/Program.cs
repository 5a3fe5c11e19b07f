using System.CommandLine;
using System.CommandLine.Help;
using Hme.Cluster;
using Hme.Cluster.Nodes;
using Hme.Cluster.Screen;

var terminal = Terminal.OfProcess();
var command = new LighthouseCommand("Hme.Lighthouse") { new HelpOption() };
command.SetAction(
    (line, cancellation) => Task.Run(() => command.Run(line, terminal, cancellation), CancellationToken.None)
);
var parsed = command.Parse(args);
try
{
    int code = await parsed.InvokeAsync(
        new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = TimeSpan.FromSeconds(25),
        }
    );
    return parsed.Errors.Count > 0 ? ExitCode.BadInput : code;
}
catch (Exception failure)
{
    terminal.Error(failure.Message);
    return failure is UsageException ? ExitCode.BadInput : ExitCode.Failed;
}
