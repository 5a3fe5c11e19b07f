using System.CommandLine;

namespace Hme.Cluster.Options;

/// <summary>The options that say how a model is solved, for every command that solves one.</summary>
internal sealed class SolverOptions
{
    private readonly MomentOptions moments = new(order: null, "jump", "cumulant");
    private readonly RestOptions rest = new();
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

    public void AddTo(Command command)
    {
        command.Add(tolerance);
        command.Add(method);
        rest.AddTo(command);
        command.Add(slow);
        moments.AddTo(command);
    }

    public SolveOptions Read(ParseResult line, RunOptions run) =>
        rest.Read(line, run) with
        {
            Tolerance = line.Positive(tolerance)!.Value,
            Method = (SolveMethod)line.Choice(method),
            Slow = line.Names(slow),
            Order = moments.Order(line),
            FastModel = moments.FastModel(line),
            Closure = moments.Closure(line),
            Species = run.Species(line),
            Joint = run.Joint(line),
        };
}
