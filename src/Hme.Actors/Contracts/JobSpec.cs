using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Contracts;

/// <summary>What a client asks for: a whole solve with its refinement, or else one fixed plan.</summary>
internal sealed record JobSpec(SolveSpec? Solve, Plan? Plan)
{
    public ReactionNetwork Network => Solve?.Network ?? Plan!.Network;

    public double EndTime => (Solve?.Times ?? Plan!.Times).DefaultIfEmpty().Max();

    public JobSpec Checked()
    {
        Decoding.Require(Solve is null != Plan is null, "a job is either a solve or a plan");
        if (Solve is null)
            ModelValidation.Check(Plan!);
        else
            ModelValidation.Check(Solve.Network, Solve.Options);
        return this;
    }
}

internal sealed record SolveSpec(ReactionNetwork Network, double[] Times, SolveOptions Options);

/// <summary>The solution of a solve, or the last state of a plan.</summary>
internal sealed record JobResult(Solution? Solution, SolveState? State);
