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
    private readonly SolverOptions solver = new();
    private readonly ActorOptions actors = new();
    private readonly ListOption sensitivity = new(
        "--sensitivity",
        "k,g",
        "Also give the derivatives by these parameters, and the Fisher information."
    );
    private readonly Flag slowStates = new("--slow-states", "Write slow-states.csv however large it is.");
    private readonly ValueOption statesPerActor = new(
        "--states-per-actor",
        "N",
        "The most slow states in a block, which is what one actor owns."
    );

    public SolveCommand()
        : base("solve", "Compute the distribution of each species at each time.")
    {
        run.AddTo(this);
        Add(sensitivity);
        solver.AddTo(this);
        model.AddTo(this);
        Add(slowStates);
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
        var options = solver.Read(line, run) with
        {
            StatesPerBlock = (int?)line.Whole(statesPerActor, 1, int.MaxValue),
            KeepSlowStates = line.Has(slowStates),
        };
        var request = new SolveRequest(model.Load(line), times, options, run.Folder(line), RunInputs.Of(line));
        if (line.Names(sensitivity) is { } parameters)
            return actors.AreChosen(line)
                ? throw new UsageException("--sensitivity runs in this process. Leave out --actors and --cluster.")
                : Differentiate(request, parameters, terminal, cancellation);
        return actors.AreChosen(line)
            ? actors.Solve(
                line,
                request with
                {
                    Options = PreEquilibration.Resolve(request.Network, options),
                },
                terminal,
                cancellation
            )
            : SolveRunner.Solve(new ThreadHost(), request, terminal, cancellation);
    }

    private static int Differentiate(
        SolveRequest request,
        string[] parameters,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        ResultFolder.Check(request.Folder, SensitivityTables.Names);
        return SolveRunner.Run(
            request.Network,
            request.Folder,
            request.Inputs,
            terminal,
            progress =>
                Solver.Differentiate(
                    request.Network,
                    request.Times,
                    parameters,
                    request.Options,
                    progress,
                    cancellation
                ),
            cancellation
        );
    }
}
