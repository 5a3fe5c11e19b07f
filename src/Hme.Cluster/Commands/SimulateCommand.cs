using System.CommandLine;
using Hme.Cluster.Options;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Commands;

internal sealed class SimulateCommand : HmeCommand
{
    private readonly ModelOptions model = new();
    private readonly RunOptions run = new();
    private readonly ValueOption runs = new("--runs", "N", "The number of paths.", "10000");
    private readonly ValueOption seed = new(
        "--seed",
        "S",
        "The same seed gives the same result on any number of threads.",
        "1"
    );
    private readonly ValueOption method = new(
        "--method",
        "exact|jump-diffusion",
        "Every reaction jumps, or the fast ones follow the Langevin equation.",
        "exact"
    );
    private readonly ListOption slow = new(
        "--slow",
        "NAMES",
        "For jump-diffusion: the reactions that jump, or species whose reactions do."
    );
    private readonly ValueOption threshold = new(
        "--threshold",
        "ERROR",
        "For jump-diffusion without --slow: a reaction is fast while its diffusion adds less error than this."
    );
    private readonly ValueOption step = new("--step", "TIME", "For jump-diffusion: the longest Langevin step.");

    public SimulateCommand()
        : base("simulate", "Sample paths, and write the same result files as solve.")
    {
        run.AddTo(this);
        foreach (var option in new Option[] { runs, seed, method, slow, threshold, step })
            Add(option);
        model.AddTo(this);
    }

    public override string[] Examples =>
        [
            "hme simulate models/gene.ant --time 5,20 --runs 10000 --seed 7",
            "hme simulate models/gene.ant --time 20 --runs 1000 --method jump-diffusion --slow Goff,Gon,M",
        ];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        double[] times = run.Times(line);
        var options = new SimulateOptions
        {
            Runs = line.Whole(runs, 1, long.MaxValue)!.Value,
            Seed = line.Whole(seed, long.MinValue, long.MaxValue)!.Value,
            Method = (SimulationMethod)line.Choice(method),
            Slow = line.Names(slow),
            Step = line.Positive(step),
            Species = run.Species(line),
            Joint = run.Joint(line),
            Start = run.Start(line),
            Threads = run.Threads(line),
            TimeLimit = run.TimeLimit(line),
        };
        if (options.Method == SimulationMethod.Exact && (line.Has(slow) || line.Has(threshold) || line.Has(step)))
            throw new UsageException(
                "--slow, --threshold and --step need --method jump-diffusion: in an exact simulation every reaction jumps."
            );
        if (line.Positive(threshold) is { } error)
            options = line.Has(slow)
                ? throw new UsageException(
                    "--slow fixes the partition and --threshold lets it change. Give one of them."
                )
                : options with
                {
                    Threshold = error,
                };

        var network = model.Load(line);
        return SolveRunner.Run(
            network,
            run.Folder(line),
            RunInputs.Of(line),
            terminal,
            progress => Simulator.Simulate(network, times, options, progress, cancellation),
            cancellation
        );
    }
}
