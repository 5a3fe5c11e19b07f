using Hme.Cluster.Options;

namespace Hme.Cluster.Results;

/// <summary>Writes a sweep's tables point by point, and keeps only what its summary and report need.</summary>
internal sealed class FinishedSweep(ReactionNetwork network, VariedValues varied)
{
    /// <summary>The report draws the first few species, and the distributions of this many points.</summary>
    public const int MostSpecies = 6;

    private const int MostDistributions = 120;
    private const int MostWarnings = 20;

    private readonly List<string> warnings = [];
    private SolutionDetails? worst;

    public ReactionNetwork Network { get; } = network;

    public VariedValues Varied { get; } = varied;

    public int Points => (int)Varied.Size;

    public int Failed { get; private set; }

    public int NotOk { get; private set; }

    public SolutionStatus Status =>
        NotOk == 0 ? SolutionStatus.Ok
        : Failed == 0 && worst?.Status == SolutionStatus.Unchecked ? SolutionStatus.Unchecked
        : SolutionStatus.ToleranceNotMet;

    /// <summary>The warnings and failures of the first points that have any, each once.</summary>
    public List<string> Warnings => warnings;

    /// <summary>For each point that has an answer: the last time's distributions, most of them without their probabilities.</summary>
    public List<(int Index, Distribution[] Last)> Shown { get; } = [];

    public double LastTime { get; private set; }

    public double? ErrorEstimate => worst?.ErrorEstimate;

    public string Answer =>
        NotOk == 0
            ? $"All {NumberText.Count(Points)} points are within the tolerance."
            : $"{NumberText.Count(NotOk)} of {NumberText.Count(Points)} points are not ok, and {NumberText.Count(Failed)} of those failed. See {ResultFolder.Points}.";

    public void Add(ResultWriter writer, int index, Solution? solution, string? failure)
    {
        double[] values = Varied.At(index);
        CsvWriter Table(string name) => writer.Table(name).LeadWith(Varied.Parameters, values);
        var points = Table(ResultFolder.Points);
        string[] messages = solution is null ? [failure!] : [.. solution.Warnings];
        points.Header("status", "errorEstimate", "message");
        points
            .Add(CsvWriter.Field(solution is null ? "failed" : StatusText.Status(solution.Status)))
            .Add(solution?.ErrorEstimate ?? double.NaN)
            .Add(CsvWriter.Field(string.Join(' ', messages)))
            .EndRow();
        ResultTables.Marginals(Table(ResultFolder.Marginals), solution?.Snapshots ?? []);
        ResultTables.Moments(Table(ResultFolder.Moments), solution?.Snapshots ?? []);
        warnings.AddRange(messages.Except(warnings).Take(MostWarnings - warnings.Count).ToList());
        NotOk += solution?.Status == SolutionStatus.Ok ? 0 : 1;
        if (solution is null)
        {
            Failed++;
            return;
        }
        if (solution.Snapshots[0].Joint is not null)
            ResultTables.Joint(Table(ResultFolder.Joint), solution.Snapshots);
        Keep(index, solution);
    }

    public JsonObject Summary(double seconds, IEnumerable<string> notices, RunInputs inputs) =>
        SummaryFile
            .Begin(Network, Status)
            .Add("parameters", Varied.Parameters)
            .Add("points", Points)
            .Add("notOk", NotOk)
            .Add("failed", Failed)
            .AddAccount(worst ?? new(Status, SolutionMethod.Exact, "No point has an answer."))
            .End(seconds, warnings, notices, inputs);

    private void Keep(int index, Solution solution)
    {
        var account = solution.Account;
        var evidence = account.Evidence | (worst?.Evidence ?? Evidence.None);
        worst = (worst is null || account.ErrorEstimate > worst.ErrorEstimate ? account : worst) with
        {
            Evidence = evidence,
        };
        LastTime = solution.Snapshots[^1].Time;
        bool isDrawn = Varied.Parameters.Length == 1 && index % (1 + ((Points - 1) / MostDistributions)) == 0;
        var kept = solution.Snapshots[^1].Marginals.Take(Points <= 10_000 ? int.MaxValue : MostSpecies);
        Shown.Add(
            (
                index,
                [.. kept.Select(m => isDrawn ? m : new Distribution(m.Species, 0, [], m.Mean, m.StandardDeviation))]
            )
        );
    }
}
