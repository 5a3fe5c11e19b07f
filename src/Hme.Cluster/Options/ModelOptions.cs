using System.CommandLine;

namespace Hme.Cluster.Options;

/// <summary>The model file, and the options that change how it is read.</summary>
internal sealed class ModelOptions
{
    private readonly Argument<string> model = new("MODEL") { Description = "An SBML or Antimony file." };
    private readonly ListOption values = new("--set", "k=0.3,X=10", "Override parameters and starting amounts.");
    private readonly ListOption boundary = new("--boundary", "NAMES", "Hold these species fixed.");
    private readonly ValueOption systemSize = new("--system-size", "N", "Molecules per unit of amount.");

    public void AddTo(Command command)
    {
        command.Add(model);
        command.Add(values);
        command.Add(boundary);
        command.Add(systemSize);
    }

    public ReactionNetwork Load(ParseResult line) =>
        ReactionNetwork.Load(
            line.Path(model),
            new LoadOptions
            {
                Values = line.Assignments(values),
                Boundary = line.Names(boundary),
                SystemSize = line.Positive(systemSize) ?? 1,
            }
        );
}
