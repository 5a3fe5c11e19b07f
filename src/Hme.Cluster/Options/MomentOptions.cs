using System.CommandLine;

namespace Hme.Cluster.Options;

/// <summary>How the fast variables are described, for <c>solve</c> and <c>paper</c>, whose defaults differ.</summary>
internal sealed class MomentOptions(string? order, string fastModel, string closure)
{
    private const int HighestOrder = 8;

    private readonly ValueOption order = new(
        "--order",
        "K",
        order is null
            ? "The order of the conditional moments: 4 with --slow, otherwise the highest to try."
            : "The order of the conditional moments.",
        order
    );

    private readonly ValueOption fastModel = new(
        "--fast-model",
        "jump|diffusion",
        "How fast reactions move the fast variables.",
        fastModel
    );
    private readonly ValueOption closure = new(
        "--closure",
        "cumulant|central",
        "Which higher moments are taken to be zero.",
        closure
    );

    public void AddTo(Command command)
    {
        command.Add(order);
        command.Add(fastModel);
        command.Add(closure);
    }

    public int? Order(ParseResult line) => (int?)line.Whole(order, 1, HighestOrder);

    public FastModel FastModel(ParseResult line) => (FastModel)line.Choice(fastModel);

    public Closure Closure(ParseResult line) => (Closure)line.Choice(closure);
}
