namespace Hme.Cluster.Results;

/// <summary>The derivatives of the distributions and of their moments, and the Fisher information.</summary>
internal static class SensitivityTables
{
    public static readonly string[] Names =
    [
        ResultFolder.Sensitivities,
        ResultFolder.MomentSensitivities,
        ResultFolder.Information,
    ];

    public static void Write(ResultWriter writer, IReadOnlyList<Snapshot> snapshots)
    {
        var probabilities = writer.Table(ResultFolder.Sensitivities);
        var moments = writer.Table(ResultFolder.MomentSensitivities);
        var information = writer.Table(ResultFolder.Information);
        probabilities.Header("time", "species", "count", "parameter", "derivative");
        moments.Header("time", "species", "parameter", "mean", "sd");
        information.Header("time", "species", "row", "column", "information");
        foreach (var snapshot in snapshots)
        {
            byte[] time = CsvWriter.Field(snapshot.Time);
            foreach (var marginal in snapshot.Marginals)
            {
                byte[] species = CsvWriter.Field(marginal.Species);
                var own = marginal.Sensitivities;
                byte[][] names = [.. own.Select(sensitivity => CsvWriter.Field(sensitivity.Parameter))];
                for (long count = marginal.Min; count <= marginal.Max; count++)
                {
                    for (int k = 0; k < own.Count; k++)
                        probabilities
                            .Add(time)
                            .Add(species)
                            .Add(count)
                            .Add(names[k])
                            .Add(own[k].Probability(count))
                            .EndRow();
                }
                for (int k = 0; k < own.Count; k++)
                {
                    moments
                        .Add(time)
                        .Add(species)
                        .Add(names[k])
                        .Add(own[k].Mean)
                        .Add(own[k].StandardDeviation)
                        .EndRow();
                    for (int other = 0; other < own.Count; other++)
                        information
                            .Add(time)
                            .Add(species)
                            .Add(names[k])
                            .Add(names[other])
                            .Add(marginal.Information(k, other))
                            .EndRow();
                }
            }
        }
    }
}
