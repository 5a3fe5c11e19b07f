using System.CommandLine;
using Hme.Cluster.Nodes;
using Hme.Cluster.Options;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;
using Hme.Numerics.Refinement;

namespace Hme.Cluster.Commands;

internal sealed class SolveCommand : HmeCommand
{
    private readonly ModelOptions model = new();
    private readonly RunOptions run = new();
    private readonly ActorOptions actors = new();
    private readonly MomentOptions moments = new(order: null, "jump", "cumulant");
    private readonly ValueOption tolerance = new(
        "--tolerance",
        "KS",
        "The largest gap wanted between a reported cumulative distribution and the true one.",
        "0.01"
    );
    private readonly ValueOption method = new(
        "--method",
        "auto|hybrid|simulation|exact",
        "auto samples paths where that is cheaper; hybrid never does; exact demands the master equation itself.",
        "auto"
    );
    private readonly ListOption slow = new(
        "--slow",
        "NAMES",
        "Fix the partition, with no refinement: species, reactions, all or none."
    );
    private readonly Flag preEquilibrate = new(
        "--pre-equilibrate",
        "Start from the limit that the model reaches with the clock held at 0 and its events off."
    );
    private readonly ListOption before = new("--before", "k=0,s=1", "Values that hold only while it equilibrates.");
    private readonly Flag slowStates = new("--slow-states", "Write slow-states.csv however large it is.");
    private readonly ValueOption maxStates = new(
        "--max-states",
        "N",
        "The most slow states to hold; what fits in memory if absent."
    );
    private readonly ValueOption statesPerActor = new(
        "--states-per-actor",
        "N",
        "The most slow states in a block, which is what one actor owns."
    );

    public SolveCommand()
        : base("solve", "Compute the distribution of each species at each time.")
    {
        run.AddTo(this);
        Add(tolerance);
        Add(method);
        Add(preEquilibrate);
        Add(before);
        Add(slow);
        moments.AddTo(this);
        model.AddTo(this);
        Add(slowStates);
        Add(maxStates);
        Add(statesPerActor);
        actors.AddTo(this);
    }

    public override string[] Examples =>
        [
            "hme solve models/gene.ant --time 5,20",
            "hme solve models/gene.ant --time 0:20:1 --species P --tolerance 1e-3 --set kon=0.1",
            "hme solve models/conversion.ant --time 1 --slow R1 --order 4 --joint R1,R2",
        ];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        double[] times = run.Times(line);
        var options = new SolveOptions
        {
            Tolerance = line.Positive(tolerance)!.Value,
            Method = (SolveMethod)line.Choice(method),
            Slow = line.Names(slow),
            Order = moments.Order(line),
            FastModel = moments.FastModel(line),
            Closure = moments.Closure(line),
            Species = run.Species(line),
            Joint = run.Joint(line),
            Start = run.Start(line),
            PreEquilibrate = line.Has(preEquilibrate),
            Before = line.Assignments(before),
            Threads = run.Threads(line),
            MaxStates = line.Whole(maxStates, 1, long.MaxValue),
            TimeLimit = run.TimeLimit(line),
            StatesPerBlock = (int?)line.Whole(statesPerActor, 1, int.MaxValue),
            KeepSlowStates = line.Has(slowStates),
        };
        var network = model.Load(line);
        var request = new SolveRequest(
            network,
            times,
            PreEquilibration.Resolve(network, options),
            run.Folder(line),
            RunInputs.Of(line)
        );
        return actors.AreChosen(line)
            ? actors.Solve(line, request, terminal, cancellation)
            : SolveRunner.Solve(new ThreadHost(), request, terminal, cancellation);
    }
}
