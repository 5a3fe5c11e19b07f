using Hme.Actors.Contracts;
using Hme.Numerics.Fitting;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Solving;

/// <summary>Maps a fit's cells and results to and from questions.proto.</summary>
internal static class FitContracts
{
    public static Proto.FitQuestion Question(FitSettings settings, CellTable table, string tableName, bool isSingle) =>
        new()
        {
            Observed = { settings.Observed },
            Conditions = { settings.Conditions },
            Free =
            {
                settings.Free.Select(free => new Proto.FitParameter
                {
                    Name = free.Name,
                    Lower = free.Lower,
                    Upper = free.Upper,
                }),
            },
            Capture = settings.Capture,
            Profile = settings.Profile,
            Starts = settings.Starts,
            Seed = settings.Seed,
            Groups =
            {
                table.Groups.Select((group, index) => ToContract(group, table.Faults.GetValueOrDefault(index))),
            },
            IsSingle = isSingle,
            TableName = tableName,
            Notices = { table.Notices },
        };

    public static FitSettings Settings(Proto.FitQuestion question) =>
        new(
            [.. question.Observed],
            [.. question.Conditions],
            question.Free.ToArray(free => new FitParameter(free.Name, free.Lower, free.Upper))
        )
        {
            Capture = question.Capture,
            Profile = question.Profile,
            Starts = question.Starts,
            Seed = question.Seed,
        };

    public static CellGroup Group(Proto.CellGroup group, int species) =>
        new(
            group.Name,
            group.Samples.ToArray(sample => new CellSample(
                [.. sample.Condition],
                sample.Time,
                [
                    .. sample
                        .Counts.Chunk(species)
                        .Select((counts, k) => new CountPattern(counts, sample.Cells[k], sample.Lines[k])),
                ]
            ))
        );

    public static Proto.FitAnswer Answer(FitResult fit) =>
        new()
        {
            LogLikelihood = fit.LogLikelihood,
            Error = fit.Error,
            Parameters = { fit.Parameters.Select(ToContract) },
            Correlations = { fit.Correlations },
            Fitted = new Snapshot(0, fit.Fitted).ToContract(),
            Warnings = { fit.Warnings },
            IsOk = fit.IsOk,
            Distance = fit.Goodness.Distance,
            PValue = fit.Goodness.PValue,
        };

    public static FitResult Result(Proto.FitAnswer answer) =>
        new(
            answer.LogLikelihood,
            answer.Error,
            answer.Parameters.ToArray(FromContract),
            [.. answer.Correlations],
            [.. answer.Fitted.Required().FromContract().Marginals],
            [.. answer.Warnings]
        )
        {
            IsOk = answer.IsOk,
            Goodness = new(answer.Distance, answer.PValue),
        };

    private static Proto.CellGroup ToContract(CellGroup group, string? fault)
    {
        var contract = new Proto.CellGroup { Name = group.Name, Samples = { group.Samples.Select(ToContract) } };
        if (fault is not null)
            contract.Fault = fault;
        return contract;
    }

    private static Proto.CellSample ToContract(CellSample sample) =>
        new()
        {
            Condition = { sample.Condition },
            Time = sample.Time,
            Counts = { sample.Patterns.SelectMany(pattern => pattern.Counts) },
            Cells = { sample.Patterns.Select(pattern => pattern.Cells) },
            Lines = { sample.Patterns.Select(pattern => pattern.Line) },
        };

    private static Proto.ParameterEstimate ToContract(ParameterEstimate estimate) =>
        new()
        {
            Value = estimate.Value,
            StandardError = estimate.StandardError,
            Lower = estimate.Lower,
            Upper = estimate.Upper,
            Note = (int)estimate.Note,
            ProfileValues = { estimate.Profile.Select(point => point.Value) },
            ProfileDrops = { estimate.Profile.Select(point => point.Drop) },
        };

    private static ParameterEstimate FromContract(Proto.ParameterEstimate estimate) =>
        new(
            estimate.Value,
            estimate.StandardError,
            estimate.Lower,
            estimate.Upper,
            Decoding.Known((EstimateNote)estimate.Note)
        )
        {
            Profile =
            [
                .. estimate.ProfileValues.Zip(estimate.ProfileDrops, (value, drop) => new ProfilePoint(value, drop)),
            ],
        };
}
