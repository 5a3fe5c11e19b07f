using System.CommandLine;

namespace Hme.Cluster.Options;

/// <summary>The start at rest, and the limit on states: what every use of the exact equation takes.</summary>
internal sealed class RestOptions
{
    private readonly Flag preEquilibrate = new(
        "--pre-equilibrate",
        "Start from the limit that the model reaches with the clock held at 0 and its events off."
    );
    private readonly ListOption before = new("--before", "k=0,s=1", "Values that hold only while it equilibrates.");
    private readonly ValueOption maxStates = new(
        "--max-states",
        "N",
        "The most states to hold; if absent, what memory allows, or a million in a fit."
    );

    public void AddTo(Command command)
    {
        command.Add(preEquilibrate);
        command.Add(before);
        command.Add(maxStates);
    }

    public SolveOptions Read(ParseResult line, RunOptions run) =>
        new()
        {
            Start = run.Start(line),
            PreEquilibrate = line.Has(preEquilibrate),
            Before = line.Assignments(before),
            Threads = run.Threads(line),
            MaxStates = line.Whole(maxStates, 1, long.MaxValue),
            TimeLimit = run.TimeLimit(line),
        };
}
