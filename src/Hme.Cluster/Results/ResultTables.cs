namespace Hme.Cluster.Results;

/// <summary>The rows of each CSV file. A count whose probability is 0 has no row.</summary>
internal static class ResultTables
{
    public static void Marginals(CsvWriter csv, IReadOnlyList<Snapshot> snapshots)
    {
        csv.Header("time", "species", "count", "probability");
        foreach (var snapshot in snapshots)
        {
            byte[] time = CsvWriter.Field(snapshot.Time);
            foreach (var marginal in snapshot.Marginals)
                Probabilities(csv, time, CsvWriter.Field(marginal.Species), marginal.Min, marginal.Probabilities);
        }
    }

    public static void Moments(CsvWriter csv, IReadOnlyList<Snapshot> snapshots)
    {
        csv.Header("time", "species", "mean", "sd");
        foreach (var snapshot in snapshots)
        {
            foreach (var marginal in snapshot.Marginals)
                csv.Add(CsvWriter.Field(snapshot.Time))
                    .Add(CsvWriter.Field(marginal.Species))
                    .Add(marginal.Mean)
                    .Add(marginal.StandardDeviation)
                    .EndRow();
        }
    }

    public static void Joint(CsvWriter csv, IReadOnlyList<Snapshot> snapshots)
    {
        csv.Header("time", snapshots[0].Joint!.First, snapshots[0].Joint!.Second, "probability");
        foreach (var snapshot in snapshots)
        {
            byte[] time = CsvWriter.Field(snapshot.Time);
            foreach (var row in snapshot.Joint!.Rows)
                Probabilities(csv, time, CsvWriter.Field(row.First), row.SecondMin, row.Probabilities);
        }
    }

    public static void SlowStates(CsvWriter csv, IReadOnlyList<Snapshot> snapshots)
    {
        csv.Header(["time", .. snapshots[0].SlowStates!.Columns]);
        foreach (var snapshot in snapshots)
        {
            byte[] time = CsvWriter.Field(snapshot.Time);
            foreach (double[] row in snapshot.SlowStates!.Rows)
            {
                csv.Add(time);
                foreach (double value in row)
                    csv.Add(value);
                csv.EndRow();
            }
        }
    }

    private static void Probabilities(CsvWriter csv, byte[] time, byte[] key, long min, double[] probabilities)
    {
        for (int i = 0; i < probabilities.Length; i++)
        {
            if (probabilities[i] != 0)
                csv.Add(time).Add(key).Add(min + i).Add(probabilities[i]).EndRow();
        }
    }
}
