using Hme.Actors.Contracts;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Storage;

/// <summary>What a client asks for: a whole solve with its refinement, or else one fixed plan.</summary>
internal sealed record JobSpec(SolveSpec? Solve, Plan? Plan)
{
    public ReactionNetwork Network => Solve?.Network ?? Plan!.Network;

    public double EndTime => (Solve?.Times ?? Plan!.Times).DefaultIfEmpty().Max();

    /// <exception cref="InvalidDataException">The bytes are damaged, or hold what no reader of models would make.</exception>
    public static JobSpec Unpack(byte[] bytes) =>
        StoredEnvelope.Unpack<Proto.JobSpec>(bytes, NodeLimits.JobObjects).FromContract().Checked();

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

/// <summary>Maps a job's request and its result to and from job.proto.</summary>
internal static class JobMapper
{
    public static Proto.JobSpec ToContract(this JobSpec spec) =>
        new() { Solve = spec.Solve?.ToContract(), Plan = spec.Plan?.ToContract() };

    public static JobSpec FromContract(this Proto.JobSpec spec) =>
        new(spec.Solve?.FromContract(), spec.Plan?.FromContract());

    public static Proto.SolveSpec ToContract(this SolveSpec solve) =>
        new()
        {
            Network = solve.Network.ToContract(),
            Times = { solve.Times },
            Options = solve.Options.ToContract(),
        };

    public static SolveSpec FromContract(this Proto.SolveSpec solve) =>
        new(solve.Network.Required().FromContract(), [.. solve.Times], solve.Options.Required().FromContract());

    public static Proto.JobResult ToContract(this JobResult result) =>
        new() { Solution = result.Solution?.ToContract(), State = result.State?.ToContract() };

    public static JobResult FromContract(this Proto.JobResult result) =>
        new(result.Solution?.FromContract(), result.State?.FromContract());
}
