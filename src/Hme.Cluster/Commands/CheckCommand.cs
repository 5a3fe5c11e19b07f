using System.CommandLine;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Commands;

internal sealed class CheckCommand : HmeCommand
{
    private readonly ModelOptions model = new();

    public CheckCommand()
        : base("check", "Print a model as it is understood, with every assumption made.") => model.AddTo(this);

    public override string[] Examples =>
        ["hme check models/gene.ant", "hme check model.xml --boundary ATP --system-size 1000"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        ModelListing.Print(terminal, model.Load(line));
        return ExitCode.Done;
    }
}
