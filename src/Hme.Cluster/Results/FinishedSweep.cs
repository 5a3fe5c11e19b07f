using Hme.Cluster.Options;

namespace Hme.Cluster.Results;

/// <summary>Writes a sweep's tables point by point, and keeps only what its summary and report need.</summary>
internal sealed class FinishedSweep(ReactionNetwork network, VariedValues varied)
{
    /// <summary>The report draws the first few species, and the distributions of this many points.</summary>
    public const int MostSpecies = 6;

    private const int MostDistributions = 120;
    private const int MostWarnings = 20;
    private const int MostRows = 15;

    private readonly List<(string Text, int FirstPoint, int Points)> warnings = [];

    public ReactionNetwork Network { get; } = network;

    public VariedValues Varied { get; } = varied;

    public int Points => (int)Varied.Size;

    public int Failed { get; private set; }

    public int NotOk { get; private set; }

    public SolutionStatus Status =>
        NotOk == 0 ? SolutionStatus.Ok
        : Failed == 0 && Worst?.Status == SolutionStatus.Unchecked ? SolutionStatus.Unchecked
        : SolutionStatus.ToleranceNotMet;

    /// <summary>The warnings and failures of the first points that have any, each once, with where they arose.</summary>
    public List<string> Warnings =>
        warnings.ConvertAll(own =>
            own.Points == Points ? own.Text : $"{Where(own.FirstPoint, own.Points)}: {own.Text}"
        );

    /// <summary>For each point that has an answer: the last time's distributions, most of them without their probabilities.</summary>
    public List<(int Index, Distribution[] Last)> Shown { get; } = [];

    public double LastTime { get; private set; }

    /// <summary>The account of the point with the largest error, with the evidence of all.</summary>
    public SolutionDetails? Worst { get; private set; }

    public string Answer =>
        NotOk == 0
            ? $"At {(Points == 1 ? "the one point" : $"all {NumberText.Count(Points)} points")} the probabilities are right to within about {StatusText.ErrorText(Worst!.ErrorEstimate ?? 0)}."
        : Status == SolutionStatus.Unchecked ? StatusText.Verdict(Worst!)
        : $"Of {NumberText.Count(Points)} points, {StatusText.Shortfall(Failed, NotOk - Failed)}. {ResultFolder.Points} says which, and why.";

    /// <summary>The places of the species in <see cref="Shown"/>.</summary>
    public int[] SpeciesOrder(RunInputs inputs)
    {
        var widths = new double[Shown.Count == 0 ? 0 : Shown[0].Last.Length];
        Shown.ForEach(point => Results.SpeciesOrder.Widen(widths, point.Last));
        return Results.SpeciesOrder.Of(widths, inputs);
    }

    /// <summary>A header, and a row for each of a few points with the leading species' moments. It needs a point with an answer.</summary>
    public List<string[]> Rows(RunInputs inputs)
    {
        int species = SpeciesOrder(inputs)[0];
        string name = Network.Names.Short(Shown[0].Last[species].Species);
        List<string[]> rows =
        [
            [.. Varied.Parameters.Select(Network.Names.Short), $"mean of {name}", "sd"],
        ];
        int count = Math.Min(MostRows, Shown.Count);
        for (int i = 0; i < count; i++)
        {
            var (index, last) = Shown[i * (Shown.Count - 1) / Math.Max(1, count - 1)];
            rows.Add([
                .. Varied.At(index).Select(value => NumberText.Rounded(value, 6)),
                NumberText.Rounded(last[species].Mean, 4),
                NumberText.Rounded(last[species].StandardDeviation, 4),
            ]);
        }
        return rows;
    }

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
        Array.ForEach(messages, message => Warn(message, index));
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
            .Begin(Network, Status, Answer)
            .Add("leadingSpecies", Shown.Count == 0 ? "" : Shown[0].Last[SpeciesOrder(inputs)[0]].Species)
            .Add("parameters", Varied.Parameters)
            .Add("points", Points)
            .Add("notOk", NotOk)
            .Add("failed", Failed)
            .AddAccount(Worst ?? new(Status, SolutionMethod.Exact, "No point has an answer."))
            .End(seconds, Warnings, notices, inputs);

    private void Warn(string text, int index)
    {
        int known = warnings.FindIndex(own => own.Text == text);
        if (known >= 0)
            warnings[known] = warnings[known] with { Points = warnings[known].Points + 1 };
        else if (warnings.Count < MostWarnings)
            warnings.Add((text, index, 1));
    }

    private string Where(int first, int points)
    {
        var values = Varied.Parameters.Zip(Varied.At(first), (name, value) =>
            $"{Network.Names.Short(name)} = {NumberText.Rounded(value, 6)}"
        );
        return $"At {string.Join(", ", values)}" + (points > 1 ? $" and {NumberText.Count(points - 1)} more" : "");
    }

    private void Keep(int index, Solution solution)
    {
        var account = solution.Account;
        var evidence = account.Evidence | (Worst?.Evidence ?? Evidence.None);
        Worst = (Worst is null || account.ErrorEstimate > Worst.ErrorEstimate ? account : Worst) with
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
