using Google.Protobuf.Reflection;
using Hme.Actors.Contracts;

namespace Hme.Actors.Format1;

/// <summary>
/// Format 1 holds values without names, so their order is the format. This table gives that order in the fields of today's
/// contracts. It is frozen: a field added to a contract later keeps its default.
/// </summary>
internal static class Format1Layouts
{
    public const byte Version = 1;
    public const ulong JobKind = 0xD39D61EC1D04741E;
    public const ulong PlanKind = 0x6199F8E09D954DB3;
    public const byte EndOfFormula = byte.MaxValue;
    public const int ConstantOp = 0;
    public const int VariableOp = 1;

    /// <summary>A question mark stands for a flag before the value, which tells whether it follows.</summary>
    private const string Table = """
        ResumeRecord: job_id spec directory arguments cluster? tls? uses_postgres
        JobSpec: solve? plan?
        JobResult: solution? state?
        SolveSpec: network times options
        Network: name species reactions parameters derived events notices
        Species: name initial is_boundary
        Reaction: name reactants change law
        Term: species count
        Parameter: name initial
        DerivedSpecies: name amount
        Event: name trigger assignments initial_value persistent uses_trigger_values priority?
        Assignment: variable value
        StartDistribution: table_species states probabilities poisson_species poisson_means
        Counts: values
        SolveOptions: closure fast_model forbids_exact joint? keep_slow_states max_states? method order?
        SolveOptions: slow? species? start? states_per_block? threads? time_limit? tolerance work_limit
        NamePair: first second
        Names: values
        Plan: network times slow accuracy clock? closure fast_model joint max_states max_table_states max_work
        Plan: order paper? reported start states_per_block widths
        Clock: species reset_by
        PaperRule: step threshold limit printed_start
        Solution: snapshots details
        Snapshot: time marginals joint? slow_states?
        Distribution: species min probabilities mean standard_deviation
        JointDistribution: first second rows
        JointRow: first second_min probabilities
        SlowStateTable: columns rows
        Row: values
        SolutionDetails: status method explanation attempts error_estimate? lost_probability order runs slow
        SolutionDetails: slow_states steps warnings window
        WindowSample: time states
        SolveState: stop message? round window totals step_history maxima outputs history
        SolveTotals: steps rejected states peak_states state_derivatives lost created step_error
        StepHistory: explicit_step chebyshev_step imex_step slow_rate total_rate allowances_used rate_safety
        StepHistory: negative_probability last_stall_check chain_step chebyshev_rate_safety chebyshev_blow_ups
        Round: number scheme stages time step added commit pressure rate_cap reference removed scale seeds
        Round: segment_end segment_start significance wants_table
        AddedMoments: label moments
        RoundReport: sums maxima bins fault? idle rows wanted
        HistogramPage: output row page values
        IdleTile: cell probability
        GridIndex: coordinates
        FinishedPlan: plan state
        CheckpointManifest: state parts workers
        PartEntry: number checksum
        CheckpointPart: blocks
        SavedBlock: block state
        BlockState: known tiles
        TileState: cell values
        Ledger: term owner jobs
        JobEntry: id model end_time submitted checkpoints collected ended failure? state takeovers
        JobFailure: kind cause
        CheckpointEntry: serial plan manifest view
        CheckpointView: time step written
        """;

    private static readonly ILookup<string, string> Names = Table
        .Split('\n', StringSplitOptions.TrimEntries)
        .Select(line => line.Split(": "))
        .SelectMany(line => line[1].Split(' '), (line, field) => (Contract: line[0], Field: field))
        .ToLookup(entry => entry.Contract, entry => entry.Field);

    /// <summary>The contract of a record, by the hash with which it begins.</summary>
    public static MessageDescriptor? Contract(ulong kind) =>
        kind switch
        {
            JobKind => Proto.JobSpec.Descriptor,
            PlanKind => Proto.Plan.Descriptor,
            0xE6396B4DA69BCBCE => Proto.JobResult.Descriptor,
            0x6040DBFA66CC76E4 => Ledger.Descriptor,
            0x8698F1A5F558513F => CheckpointManifest.Descriptor,
            0x27F7132BE1EAC9A1 => CheckpointPart.Descriptor,
            0xAD36E33A960CCFA1 => FinishedPlan.Descriptor,
            0x82274A1234E6AB86 => Proto.ResumeRecord.Descriptor,
            _ => null,
        };

    public static IEnumerable<(FieldDescriptor Field, bool IsOptional)> Fields(MessageDescriptor contract) =>
        Names[contract.Name].Select(name => (contract.FindFieldByName(name.TrimEnd('?')), name.EndsWith('?')));
}
