using Hme.Numerics.Reading;

namespace Hme.Numerics;

public sealed partial class StartDistribution
{
    /// <summary>Independent Poisson counts.</summary>
    /// <param name="means">The mean number of molecules of each species.</param>
    /// <exception cref="ModelException">A mean is negative or not finite.</exception>
    public static StartDistribution Poisson(IReadOnlyDictionary<string, double> means) => Point.WithPoisson(means);

    /// <summary>
    /// Reads a CSV table with a column of counts for each species and one named <c>probability</c>. Repeated states are
    /// summed, and the probabilities must sum to 1 within 1e-6.
    /// </summary>
    /// <param name="csvPath">The file. It may be CSV with any separator, gzipped, or a workbook, with a title and columns of notes.</param>
    /// <exception cref="ModelException">The file cannot be read, is ambiguous, or is not a distribution.</exception>
    public static StartDistribution Load(string csvPath)
    {
        ArgumentNullException.ThrowIfNull(csvPath);
        try
        {
            return StartTableReader.Read(SourceText.Open(csvPath));
        }
        catch (ModelException problem)
        {
            throw Wording.InFile(csvPath, problem);
        }
    }

    /// <summary>A table of states. Repeated states are summed, and the probabilities must sum to 1 within 1e-6.</summary>
    /// <param name="species">The species that the table gives.</param>
    /// <param name="rows">Each state's counts, in the order of <paramref name="species"/>, and its probability.</param>
    /// <exception cref="ModelException">The table is not a distribution.</exception>
    public static StartDistribution FromTable(
        IReadOnlyList<string> species,
        IEnumerable<(IReadOnlyList<long> Counts, double Probability)> rows
    )
    {
        ArgumentNullException.ThrowIfNull(species);
        ArgumentNullException.ThrowIfNull(rows);
        var table = new StartTable([.. species], "Row", 0);
        int row = 0;
        foreach (var (counts, probability) in rows)
            table.Add([.. counts], probability, ++row);
        return table.Finish();
    }

    /// <summary>This start, with independent Poisson counts for further species.</summary>
    /// <param name="means">The mean number of molecules of each further species.</param>
    /// <exception cref="ModelException">A mean is negative or not finite, or a species has a distribution already.</exception>
    public StartDistribution WithPoisson(IReadOnlyDictionary<string, double> means)
    {
        ArgumentNullException.ThrowIfNull(means);
        var taken = new HashSet<string>([.. TableSpecies, .. PoissonSpecies]);
        List<string> names = [.. PoissonSpecies];
        List<double> values = [.. PoissonMeans];
        // A fixed order makes the result independent of the dictionary's.
        foreach (string name in means.Keys.Order(StringComparer.Ordinal))
        {
            if (!taken.Add(name))
                throw new ModelException(
                    $"Species {Wording.Quote(name)} is given two starting distributions. Keep one."
                );
            if (!(means[name] >= 0 && means[name] <= Limits.Count))
                throw new ModelException(
                    $"The Poisson mean of {Wording.Quote(name)} is {Wording.Number(means[name])}. Give a number from 0 to 2^53."
                );
            names.Add(name);
            values.Add(means[name]);
        }
        return new StartDistribution(TableSpecies, States, Probabilities, [.. names], [.. values])
        {
            NoteColumns = NoteColumns,
        };
    }
}
