using Hme.Numerics.Fitting;

namespace Hme.Cluster.Results;

/// <summary>One group with its fit, or with the reason why it has none.</summary>
internal sealed record GroupFit(CellGroup Group, FitResult? Fit, string? Failure)
{
    public string Status =>
        Fit is null ? "failed" : StatusText.Status(Fit.IsOk ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet);

    public string Outcome =>
        Fit is null ? "failed"
        : !Fit.IsOk ? "inaccurate"
        : Fit.Goodness.Fits ? "fits"
        : "does not fit";
}

/// <summary>All that the result files of a fit are made from.</summary>
internal sealed record FinishedFit(ReactionNetwork Network, FitSettings Settings, GroupFit[] Groups, bool IsSingle)
{
    public static readonly string[] Tables =
    [
        ResultFolder.Parameters,
        ResultFolder.Fits,
        ResultFolder.Profiles,
        ResultFolder.Histograms,
    ];

    public SolutionStatus Status => NotOk == 0 ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet;

    public int NotOk => Groups.Count(group => group.Fit is not { IsOk: true });

    public int Misfits => Groups.Count(group => group.Fit is { Goodness.Fits: false });

    public long Cells => Groups.Sum(group => group.Fit is null ? 0 : group.Group.Cells);

    public double LogLikelihood => Groups.Sum(group => group.Fit?.LogLikelihood ?? 0);

    /// <summary>No less than the rounding of the sum.</summary>
    public double Error => Math.Max(Groups.Sum(group => group.Fit?.Error ?? 0), 1e-13 * Math.Abs(LogLikelihood));

    public double TotalAic => Groups.Sum(group => group.Fit is null ? 0 : Aic(group.Fit));

    public string[] Warnings =>
        [
            .. Network.Warnings,
            .. IsSingle
                ? Groups[0].Fit!.Warnings
                :
                [
                    .. Groups
                        .Where(group => group.Fit is not { IsOk: true })
                        .Take(10)
                        .Select(group => $"{group.Group.Name}: {Message(group)}"),
                ],
        ];

    /// <summary>The word before the <see cref="Answer"/>. <see cref="Status"/> is about the computation alone.</summary>
    public string Outcome => NotOk == 0 && Misfits > 0 ? "poor-fit" : StatusText.Status(Status);

    /// <summary>The answer in plain words.</summary>
    public string Answer
    {
        get
        {
            if (!IsSingle)
                return GroupsAnswer();
            string cells = Cells == 1 ? "this cell" : $"these {NumberText.Count(Cells)} cells";
            string answer = Misfits > 0 ? $"The model does not fit {cells}." : $"The model is consistent with {cells}.";
            return NotOk == 0
                ? answer
                : $"The fit did not reach its accuracy; the warnings say why. As it stands: {answer}";
        }
    }

    public string Likelihood =>
        Cells == 0
            ? ""
            : $"The {(IsSingle ? "" : "summed ")}log-likelihood is {NumberText.Rounded(LogLikelihood, 9)}, to within {NumberText.Rounded(Error, 1)}, and the AIC is {NumberText.Rounded(TotalAic, 7)}.";

    public static string Note(ParameterEstimate estimate) =>
        estimate.Note switch
        {
            EstimateNote.AtLowerBound => "at its lower bound",
            EstimateNote.AtUpperBound => "at its upper bound",
            EstimateNote.NotDetermined => "not determined by the data",
            _ => "",
        };

    /// <summary>A header, and a row for each parameter, for people to read.</summary>
    public List<string[]> ParameterRows(FitResult fit)
    {
        static string Shown(double value) => double.IsNaN(value) ? "" : NumberText.Rounded(value, 4);
        static string Interval(ParameterEstimate e) =>
            double.IsNaN(e.Lower) ? (double.IsNaN(e.Upper) ? "" : $"below {Shown(e.Upper)}")
            : double.IsNaN(e.Upper) ? $"above {Shown(e.Lower)}"
            : $"{Shown(e.Lower)} to {Shown(e.Upper)}";
        return
        [
            ["parameter", "estimate", "standard error", "95% interval", ""],
            .. fit.Parameters.Select(
                (e, k) =>
                    (string[])
                        [
                            Network.Names.Label(Settings.Free[k].Name),
                            Shown(e.Value),
                            Shown(e.StandardError),
                            Interval(e),
                            Note(e),
                        ]
            ),
        ];
    }

    /// <summary>A header, and a row for each of the first groups, for people to read.</summary>
    public List<string[]> GroupRows(int most)
    {
        static string Shown(ParameterEstimate e) =>
            e.Note == EstimateNote.None ? NumberText.Rounded(e.Value, 3) : $"({NumberText.Rounded(e.Value, 3)})";
        string[] Row(GroupFit own) =>
            [
                own.Group.Name,
                NumberText.Count(own.Group.Cells),
                own.Outcome,
                .. (own.Fit?.Parameters ?? []).Select(Shown),
            ];
        return
        [
            ["group", "cells", "model", .. Settings.Free.Select(free => Network.Names.Label(free.Name))],
            .. Groups.Take(most).Select(Row),
        ];
    }

    public string GroupRowsNote(int most) =>
        (Groups.Length > most ? $"These are the first {most}. " : "")
        + $"{ResultFolder.Parameters} holds all estimates, with their errors. One in brackets is at a bound or not determined.";

    public void WriteTables(ResultWriter writer)
    {
        var fits = writer.Table(ResultFolder.Fits);
        var parameters = writer.Table(ResultFolder.Parameters);
        fits.Header("group", "cells", "logLikelihood", "aic", "status", "message");
        parameters.Header("group", "parameter", "estimate", "standardError", "lower", "upper", "note");
        foreach (var own in Groups)
        {
            byte[] group =
                double.TryParse(own.Group.Name, System.Globalization.CultureInfo.InvariantCulture, out _)
                && !own.Group.Name.Contains(',')
                    ? System.Text.Encoding.UTF8.GetBytes(own.Group.Name)
                    : CsvWriter.Field(own.Group.Name);
            fits.Add(group)
                .Add(own.Group.Cells)
                .Add(own.Fit?.LogLikelihood ?? double.NaN)
                .Add(own.Fit is null ? double.NaN : Aic(own.Fit))
                .Add(CsvWriter.Field(own.Status))
                .Add(CsvWriter.Field(Message(own)))
                .EndRow();
            foreach (var (estimate, free) in (own.Fit?.Parameters ?? []).Zip(Settings.Free))
            {
                byte[] name = CsvWriter.Field(free.Name);
                parameters
                    .Add(group)
                    .Add(name)
                    .Add(estimate.Value)
                    .Add(estimate.StandardError)
                    .Add(estimate.Lower)
                    .Add(estimate.Upper)
                    .Add(CsvWriter.Field(Note(estimate)))
                    .EndRow();
                foreach (var point in estimate.Profile)
                {
                    var profiles = writer.Table(ResultFolder.Profiles);
                    profiles.Header("group", "parameter", "value", "logLikelihood");
                    profiles.Add(group).Add(name).Add(point.Value).Add(own.Fit!.LogLikelihood - point.Drop).EndRow();
                }
            }
        }
        if (!IsSingle)
            return;
        WriteFitted(writer.Table(ResultFolder.Marginals), Groups[0]);
        WriteHistograms(writer.Table(ResultFolder.Histograms), Groups[0]);
    }

    public JsonObject Summary(double seconds, IEnumerable<string> notices, RunInputs inputs)
    {
        var summary = SummaryFile
            .Begin(Network, Status, Answer)
            .Add("logLikelihood", LogLikelihood)
            .Add("logLikelihoodError", Error)
            .Add("aic", TotalAic)
            .Add("cells", Cells)
            .Add("conditions", Settings.Conditions)
            .Add("fits", Groups.Length)
            .Add("notOk", NotOk)
            .Add("misfits", Misfits)
            .Add("method", StatusText.Method(SolutionMethod.Exact))
            .Add("errorKind", StatusText.Kind(ErrorKind.Estimate))
            .Add("evidence", FindingText.Of(Evidence.ExactEquation));
        if (IsSingle)
            summary
                .Add("fitDistance", Groups[0].Fit!.Goodness.Distance)
                .Add("fitPValue", Groups[0].Fit!.Goodness.PValue);
        return summary.End(seconds, Warnings, notices, inputs);
    }

    private static double Aic(FitResult fit) => 2 * (fit.Parameters.Length - fit.LogLikelihood);

    private static string Message(GroupFit group) => group.Failure ?? string.Join(' ', group.Fit!.Warnings);

    private string GroupsAnswer()
    {
        int failed = Groups.Count(group => group.Fit is null);
        string consistent = NumberText.Count(Groups.Length - failed - Misfits);
        string misfits = Misfits > 0 ? $", and does not fit {NumberText.Count(Misfits)}" : "";
        string answer =
            $"The model is consistent with {consistent} of {NumberText.Count(Groups.Length)} groups{misfits}.";
        return NotOk == 0
            ? answer
            : $"{answer} Of the fits, {StatusText.Shortfall(failed, NotOk - failed)}; {ResultFolder.Fits} says why.";
    }

    private void WriteHistograms(CsvWriter csv, GroupFit own)
    {
        foreach (var sample in own.Group.Samples)
        {
            csv.LeadWith(Settings.Conditions, sample.Condition).Header("time", "species", "count", "cells");
            for (int species = 0; species < Settings.Observed.Length; species++)
            {
                byte[] name = CsvWriter.Field(own.Fit!.Fitted[species].Species);
                foreach (var (count, cells) in GoodnessOfFit.Histogram(sample, species).OrderBy(pair => pair.Key))
                    csv.Add(CsvWriter.Field(sample.Time)).Add(name).Add(count).Add(cells).EndRow();
            }
        }
    }

    private void WriteFitted(CsvWriter csv, GroupFit own)
    {
        foreach (var (sample, fitted) in own.Group.Samples.Zip(own.Fit!.Fitted.Chunk(Settings.Observed.Length)))
            ResultTables.Marginals(csv.LeadWith(Settings.Conditions, sample.Condition), [new(sample.Time, fitted)]);
    }
}
