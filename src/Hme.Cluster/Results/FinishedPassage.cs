namespace Hme.Cluster.Results;

/// <summary>All that the result files of a passage time are made from.</summary>
internal sealed record FinishedPassage(
    ReactionNetwork Network,
    RunInputs Inputs,
    string Condition,
    PassageTime Passage,
    double Seconds
)
{
    private const int MostRows = 10;

    /// <summary>The answer in one sentence.</summary>
    public string Answer =>
        Passage switch
        {
            { ReachProbability: 0 } => $"{Condition} never holds.",
            { ReachProbability: { } reach, Mean: { } mean, StandardDeviation: { } deviation } =>
                $"{Condition} comes to hold with probability {NumberText.Rounded(reach, Digits)}, after a mean time of {NumberText.Rounded(mean, Digits)} (sd {NumberText.Rounded(deviation, Digits)}).",
            _ =>
                $"By time {NumberText.Rounded(Passage.Times[^1], 6)}, {Condition} has held with probability {NumberText.Rounded(Passage.Probabilities[^1], Digits)}.",
        };

    private int Digits => Passage.Method == SolutionMethod.Exact ? 5 : 3;

    /// <summary>A header, and the chance at a few of the times.</summary>
    public List<string[]> Rows()
    {
        List<string[]> rows =
        [
            ["by time", "probability"],
        ];
        int shown = Math.Min(MostRows, Passage.Times.Count);
        for (int i = 1; i <= shown; i++)
        {
            int k = (i * Passage.Times.Count / shown) - 1;
            rows.Add([NumberText.Rounded(Passage.Times[k], 6), NumberText.Rounded(Passage.Probabilities[k], Digits)]);
        }
        return rows;
    }

    public void Write(string folder, string report, CancellationToken cancellation)
    {
        using var writer = new ResultWriter(folder, cancellation);
        var csv = writer.Table(ResultFolder.Passage);
        csv.Header("time", "probability", "density");
        for (int k = 0; k < Passage.Times.Count; k++)
            csv.Add(Passage.Times[k]).Add(Passage.Probabilities[k]).Add(Passage.Densities[k]).EndRow();
        var summary = SummaryFile
            .Begin(Network, Passage.Status, StatusText.Verdict(Passage.Account))
            .Add("condition", Condition)
            .Add("reachProbability", Passage.ReachProbability)
            .Add("meanTime", Passage.Mean)
            .Add("sdTime", Passage.StandardDeviation)
            .AddAccount(Passage.Account);
        writer.Commit(summary.End(Seconds, Passage.Warnings, Network.Notices, Inputs), report);
    }
}
