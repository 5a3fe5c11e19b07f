using System.CommandLine;
using Hme.Cluster.Nodes;
using Hme.Cluster.Options;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;
using Hme.Numerics.Fitting;

namespace Hme.Cluster.Commands;

internal sealed class FitCommand : HmeCommand
{
    /// <summary>A parameter without bounds may move by this factor each way.</summary>
    private const double DefaultRange = 1000;

    private readonly ModelOptions model = new();
    private readonly RunOptions run = new(
        "One time for all cells, such as inf.",
        reportsSpecies: false,
        limitHelp: "Give up on each fit after this long."
    );
    private readonly RestOptions rest = new();
    private readonly LayoutOptions layout = new();
    private readonly BatchOptions batch = new();
    private readonly Argument<string> data = new("DATA")
    {
        Description = "A table with a row for each cell: CSV, .gz or .xlsx.",
    };
    private readonly ListOption free = new(
        "--free",
        "k=0.01:100,g",
        "The parameters to estimate, with bounds. Without any, only the likelihood is computed."
    );
    private readonly ValueOption capture = new("--capture", "P", "The chance that a molecule is seen.", "1");
    private readonly Flag profile = new("--profile", "Take 95% intervals from the profile likelihood.");
    private readonly ValueOption starts = new(
        "--starts",
        "N",
        "The number of starting points, the model's values first.",
        "4"
    );
    private readonly ValueOption seed = new("--seed", "S", "The seed of the other starting points.", "1");

    public FitCommand()
        : base("fit", "Estimate a model's parameters from the counts in single cells.")
    {
        model.AddTo(this);
        Add(data);
        Add(free);
        layout.AddTo(this);
        foreach (var option in new Option[] { capture, profile, starts, seed })
            Add(option);
        run.AddTo(this);
        rest.AddTo(this);
        batch.AddTo(this);
    }

    public override string[] Examples =>
        ["hme fit models/telegraph.ant models/telegraph-cells.csv --free kon,koff,ktx --profile"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        var options = rest.Read(line, run);
        var network = model.Load(line);
        var columns = layout.Read(line, run.OptionalTimes(line));
        var parameters = Array.ConvertAll(line.Names(free) ?? [], entry => Parameter(entry, network));
        string path = line.Path(data);
        var table = CellTable.Load(path, network, columns);
        var settings = new FitSettings(
            table.Observed,
            Array.ConvertAll(columns.Conditions, pair => pair.Parameter),
            parameters
        )
        {
            Capture = line.Positive(capture)!.Value,
            Profile = line.Has(profile),
            Starts = (int)line.Whole(starts, 1, 10_000)!.Value,
            Seed = (int)line.Whole(seed, int.MinValue, int.MaxValue)!.Value,
        };
        var question = Batches.Question(model.Source(line), options);
        question.Fit = FitContracts.Question(
            settings,
            table,
            Path.GetFileName(path),
            isSingle: (columns.By ?? columns.EachColumn ?? columns.EachRow) is null
        );
        return BatchRunner.Start(
            question,
            batch.Host(line, options.Threads),
            run.Folder(line),
            RunInputs.Of(line),
            terminal,
            cancellation
        );
    }

    private static FitParameter Parameter(string entry, ReactionNetwork network)
    {
        switch (entry.Split('=', StringSplitOptions.TrimEntries))
        {
            case [var name]:
                double value = network.WithFree([name]).Free[0].Value;
                return value > 0
                    ? new(name, value / DefaultRange, value * DefaultRange)
                    : throw new UsageException(
                        $"'{name}' is {NumberText.Exact(value)} in the model, and its logarithm is fitted. Give positive bounds, as in --free {name}=0.01:100."
                    );
            case [{ Length: > 0 } name, var bounds] when bounds.Split(':') is [var lower, var upper]:
                return new(
                    name,
                    OptionValues.Number(lower, $"--free {name}"),
                    OptionValues.Number(upper, $"--free {name}")
                );
            default:
                throw new UsageException(
                    $"--free takes names, each alone or as NAME=LOWER:UPPER, and '{entry}' is neither. A starting value goes in --set."
                );
        }
    }
}
