using System.CommandLine;
using Hme.Cluster.Screen;

namespace Hme.Cluster;

/// <summary>A command that <see cref="Dispatcher"/> runs. It throws on failure, and the dispatcher picks the message and exit code.</summary>
internal abstract class HmeCommand(string name, string description) : Command(name, description)
{
    /// <summary>Command lines shown at the end of the help.</summary>
    public virtual string[] Examples => [];

    /// <returns>An <see cref="ExitCode"/>.</returns>
    public abstract int Run(ParseResult line, Terminal terminal, CancellationToken cancellation);
}
