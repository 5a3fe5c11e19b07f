using System.CommandLine;
using System.CommandLine.Help;
using System.Runtime.CompilerServices;
using Hme.Cluster.Nodes;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Commands;

/// <summary>Parses the command line, runs the command that it names, and turns any failure into a message and an exit code.</summary>
internal static class Dispatcher
{
    /// <summary>The commands that a native program holds too. Its launcher names them in Hme.Native's Programs.</summary>
    internal static Command[] LocalCommands() =>
        [
            new SolveCommand(),
            new PassageCommand(),
            new SweepCommand(),
            new FitCommand(),
            new CheckCommand(),
            new SimulateCommand(),
        ];

    private static Command[] Commands() =>
        !RuntimeFeature.IsDynamicCodeSupported
            ? LocalCommands()
            :
            [
                .. LocalCommands(),
                new PaperCommand(),
                new ExamplesCommand(),
                new ResumeCommand(),
                ClusterCommands.Group(),
                new NodeCommand(),
                new LighthouseCommand(),
            ];

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            return Dispatch(args, terminal, cancellation);
        }
        catch (Exception failure)
        {
            return Explain(failure, terminal, cancellation);
        }
    }

    private static int Dispatch(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        var help = new Flag("--help", "Show this help.")
        {
            Recursive = true,
            Aliases = { "-h" },
            Action = new HelpAction(),
        };
        var verbose = new Flag("--verbose", "Show the method, each solve that was tried, and stack traces.")
        {
            Recursive = true,
        };
        var version = new Flag("--version", "Show the version.");
        var root = new Command(
            "hme",
            "Probability distributions of stochastic reaction networks, and their fits to single-cell counts."
        )
        {
            help,
            verbose,
            version,
        };

        // A solve is often short enough for the set-up of the other commands to show in its time.
        foreach (var command in args is ["solve", ..] ? [new SolveCommand()] : Commands())
            root.Subcommands.Add(command);

        // Without a token replacer, a path or name that starts with @ stays what it is.
        var line = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        terminal.Verbose = line.Has(verbose);
        if (line.Has(help))
            return ShowHelp(line, terminal);
        if (line.Has(version))
        {
            terminal.Print(Product.Version);
            return ExitCode.Done;
        }
        if (
            line.Errors.Count > 0
            || UsageErrors.WithoutValue(line) is not null
            || line.CommandResult.Command is not HmeCommand chosen
        )
            throw new UsageException(UsageErrors.Describe(line));
        return chosen.Run(line, terminal, cancellation);
    }

    private static int ShowHelp(ParseResult line, Terminal terminal)
    {
        line.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Output });
        var command = line.CommandResult.Command;
        string[] examples = command is HmeCommand leaf
            ? leaf.Examples
            : [.. command.Subcommands.OfType<HmeCommand>().SelectMany(c => c.Examples.Take(1))];
        if (examples.Length > 0)
            terminal.Print("Examples:");
        foreach (string example in examples)
            terminal.Print("  " + example);
        return ExitCode.Done;
    }

    private static int Explain(Exception failure, Terminal terminal, CancellationToken cancellation)
    {
        while (failure is AggregateException { InnerException: { } inner })
            failure = inner;
        terminal.Error(
            failure switch
            {
                OperationCanceledException when cancellation.IsCancellationRequested =>
                    "Interrupted. No results were written.",
                UsageException or ModelException or SolveException or IOException or UnauthorizedAccessException =>
                    failure.Message,
                OutOfMemoryException =>
                    "The run needs more memory than there is. Set --max-states, or ask for fewer times or species.",
                _ =>
                    $"An unexpected {failure.GetType().Name} stopped the run: {failure.Message}\nRun again with --verbose to see where.",
            }
        );
        if (terminal.Verbose)
            terminal.Note("trace", failure.ToString());
        return failure is UsageException or ModelException ? ExitCode.BadInput : ExitCode.Failed;
    }
}
