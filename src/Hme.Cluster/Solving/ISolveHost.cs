using Hme.Cluster.Results;

namespace Hme.Cluster.Solving;

/// <summary>Where a solve runs: on this process's threads, or on actors.</summary>
internal interface ISolveHost
{
    Solution Solve(SolveRequest request, IProgress<SolveProgress>? progress, CancellationToken cancellation);
}

/// <summary>A solve as the command line asked for it. <paramref name="Folder"/> takes the results and may not exist yet.</summary>
internal sealed record SolveRequest(
    ReactionNetwork Network,
    double[] Times,
    SolveOptions Options,
    string Folder,
    RunInputs Inputs
);
