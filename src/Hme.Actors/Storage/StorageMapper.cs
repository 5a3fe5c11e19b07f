using Hme.Actors.Contracts;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Storage;

/// <summary>Maps the stored records to and from storage.proto.</summary>
internal static class StorageMapper
{
    public static Proto.JobSpec ToContract(this JobSpec spec) =>
        new()
        {
            Solve = spec.Solve is { } solve
                ? new()
                {
                    Network = solve.Network.ToContract(),
                    Times = { solve.Times },
                    Options = solve.Options.ToContract(),
                }
                : null,
            Plan = spec.Plan?.ToContract(),
        };

    public static JobSpec FromContract(this Proto.JobSpec spec) =>
        new(
            spec.Solve is { } solve
                ? new(
                    solve.Network.Required().FromContract(),
                    [.. solve.Times],
                    solve.Options.Required().FromContract()
                )
                : null,
            spec.Plan?.FromContract()
        );

    public static Proto.JobResult ToContract(this JobResult result) =>
        new() { Solution = result.Solution?.ToContract(), State = result.State?.ToContract() };

    public static JobResult FromContract(this Proto.JobResult result) =>
        new(result.Solution?.FromContract(), result.State?.FromContract());

    public static Proto.Ledger ToContract(this Ledger ledger) =>
        new()
        {
            Term = ledger.Term,
            Owner = ledger.Owner,
            Jobs = { ledger.Jobs.Select(ToContract) },
        };

    public static Ledger FromContract(this Proto.Ledger ledger) =>
        new(ledger.Term, ledger.Owner, ledger.Jobs.ToArray(FromContract));

    public static Proto.JobFailure ToContract(this JobFailure failure) =>
        new() { Kind = (Proto.FailureKind)failure.Kind, Cause = failure.Cause };

    public static JobFailure FromContract(this Proto.JobFailure failure) =>
        new(Known((FailureKind)failure.Kind), failure.Cause);

    public static Proto.CheckpointView ToContract(this CheckpointView view) =>
        new()
        {
            Time = view.Time,
            Step = view.Step,
            Written = view.Written,
        };

    public static CheckpointView FromContract(this Proto.CheckpointView view) =>
        new(view.Time, view.Step, view.Written);

    public static Proto.CheckpointManifest ToContract(this CheckpointManifest manifest) =>
        new()
        {
            State = manifest.State.ToContract(),
            Parts = { manifest.Parts.Select(ToContract) },
            Workers = manifest.Workers,
        };

    public static CheckpointManifest FromContract(this Proto.CheckpointManifest manifest) =>
        new(manifest.State.FromContract(), manifest.Parts.ToArray(FromContract), manifest.Workers);

    public static Proto.PartEntry ToContract(this PartEntry part) =>
        new() { Number = part.Number, Checksum = part.Checksum };

    public static PartEntry FromContract(this Proto.PartEntry part) => new(part.Number, part.Checksum);

    public static Proto.CheckpointPart ToContract(this CheckpointPart part) =>
        new() { Blocks = { part.Blocks.Select(ToContract) } };

    public static CheckpointPart FromContract(this Proto.CheckpointPart part) => new(part.Blocks.ToArray(FromContract));

    public static Proto.SavedBlock ToContract(this SavedBlock saved) =>
        new() { Block = saved.Block.ToContract(), State = saved.State.ToContract() };

    public static SavedBlock FromContract(this Proto.SavedBlock saved) =>
        new(saved.Block.FromContract(), saved.State.FromContract());

    public static Proto.FinishedPlan ToContract(this FinishedPlan plan) =>
        new() { Plan = plan.Plan, State = plan.State.ToContract() };

    public static FinishedPlan FromContract(this Proto.FinishedPlan plan) => new(plan.Plan, plan.State.FromContract());

    private static Proto.JobEntry ToContract(JobEntry job) =>
        new()
        {
            Id = job.Id,
            Model = job.Model,
            EndTime = job.EndTime,
            Submitted = job.Submitted,
            State = (Proto.JobState)job.State,
            Ended = job.Ended,
            Failure = job.Failure?.ToContract(),
            Takeovers = job.Takeovers,
            Collected = job.Collected,
            Checkpoints = { job.Checkpoints.Select(ToContract) },
        };

    private static JobEntry FromContract(Proto.JobEntry job) =>
        new(job.Id, job.Model, job.EndTime, job.Submitted)
        {
            State = Known((JobState)job.State),
            Ended = job.Ended,
            Failure = job.Failure?.FromContract(),
            Takeovers = job.Takeovers,
            Collected = job.Collected,
            Checkpoints = job.Checkpoints.ToArray(FromContract),
        };

    private static Proto.CheckpointEntry ToContract(CheckpointEntry entry) =>
        new()
        {
            Serial = entry.Serial,
            Plan = entry.Plan,
            Manifest = entry.Manifest,
            View = entry.View.ToContract(),
        };

    private static CheckpointEntry FromContract(Proto.CheckpointEntry entry) =>
        new(entry.Serial, entry.Plan, entry.Manifest, entry.View.Required().FromContract());
}
