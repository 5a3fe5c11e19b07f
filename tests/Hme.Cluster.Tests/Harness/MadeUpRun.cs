using Hme.Cluster.Results;
using Hme.Numerics.Model;

namespace Hme.Cluster.Tests.Harness;

/// <summary>Results put together by hand, for the tests of what writes them.</summary>
internal static class MadeUpRun
{
    /// <summary>Each species is 3, 4 or 6, with probability 1/4, 1/2 and 1/4, at times 1 and 2.</summary>
    public static FinishedRun Of(string[] species, bool joint = false, string text = "plain") =>
        Of(
            [
                .. new[] { 1.0, 2.0 }.Select(time => new Snapshot(
                    time,
                    [.. species.Select(name => new Distribution(name, 3, [0.25, 0.5, 0, 0.25], 4.25, 1.09))],
                    joint ? new(species[0], species[^1], [new(3, 4, [0.25, 0.5]), new(5, 6, [0.25])]) : null
                )),
            ],
            text
        );

    /// <summary><paramref name="text"/> stands wherever a model's words can.</summary>
    public static FinishedRun Of(Snapshot[] snapshots, string text = "plain")
    {
        var network = new ReactionNetwork(
            text,
            [.. snapshots[0].Marginals.Select(m => new Species(m.Species, 0))],
            [],
            notices: [text]
        );
        var account = new SolutionDetails(SolutionStatus.Ok, SolutionMethod.Hybrid, text)
        {
            ErrorEstimate = 0.0042,
            LostProbability = 3e-9,
            Warnings = ["Warning: " + text],
            Slow = [text],
            Attempts = [text],
            Window = [new(0, 1), new(1, 40)],
        };
        return new(network, new RunInputs(".", ["solve", text]), new Solution(snapshots, account), 0.5);
    }
}
