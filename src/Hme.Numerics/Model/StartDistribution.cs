namespace Hme.Numerics;

/// <summary>The distribution of the counts at time 0. Species that it does not name start as the model says.</summary>
public sealed partial class StartDistribution
{
    internal StartDistribution(
        string[] tableSpecies,
        long[][] states,
        double[] probabilities,
        string[] poissonSpecies,
        double[] poissonMeans
    )
    {
        TableSpecies = tableSpecies;
        States = states;
        Probabilities = probabilities;
        PoissonSpecies = poissonSpecies;
        PoissonMeans = poissonMeans;
    }

    /// <summary>The model's own starting counts, with certainty.</summary>
    internal static StartDistribution Point { get; } =
        new(
            [],
            [
                [],
            ],
            [1],
            [],
            []
        );

    /// <summary>The columns of <see cref="States"/>.</summary>
    internal string[] TableSpecies { get; }

    /// <summary>At least one row; a start without a table has one empty row.</summary>
    internal long[][] States { get; }

    /// <summary>One positive number for each row; they sum to 1.</summary>
    internal double[] Probabilities { get; }

    /// <summary>Species that start as independent Poisson counts; none is in the table.</summary>
    internal string[] PoissonSpecies { get; }

    internal double[] PoissonMeans { get; }

    internal NoteColumn[] NoteColumns { get; set; } = [];

    /// <summary>The distribution of some of the species alone.</summary>
    internal StartDistribution Of(Predicate<string> isKept)
    {
        if (Array.TrueForAll(TableSpecies, isKept) && Array.TrueForAll(PoissonSpecies, isKept))
            return this;
        int[] columns = [.. Enumerable.Range(0, TableSpecies.Length).Where(i => isKept(TableSpecies[i]))];
        var rows = States
            .Select((state, row) => (Counts: Array.ConvertAll(columns, i => state[i]), Share: Probabilities[row]))
            .GroupBy(row => string.Join(' ', row.Counts))
            .ToArray();
        return new(
            Array.FindAll(TableSpecies, isKept),
            Array.ConvertAll(rows, alike => alike.First().Counts),
            Array.ConvertAll(rows, alike => alike.Sum(row => row.Share)),
            Array.FindAll(PoissonSpecies, isKept),
            [.. PoissonMeans.Where((_, i) => isKept(PoissonSpecies[i]))]
        );
    }

    /// <summary>The same distribution with its species under the model's own names.</summary>
    internal StartDistribution Renamed(Converter<string, string> rename)
    {
        string[] table = Array.ConvertAll(TableSpecies, rename);
        string[] poisson = Array.ConvertAll(PoissonSpecies, rename);
        return table.SequenceEqual(TableSpecies) && poisson.SequenceEqual(PoissonSpecies)
            ? this
            : new(table, States, Probabilities, poisson, PoissonMeans);
    }

    /// <summary>Every species' count in one row of the table. Those that start as Poisson are 0.</summary>
    internal long[] CountsIn(int row, ReactionNetwork network)
    {
        long[] counts = Array.ConvertAll(network.Species, species => species.Initial);
        foreach (string name in PoissonSpecies)
            counts[network.IndexOf(name)] = 0;
        for (int column = 0; column < TableSpecies.Length; column++)
            counts[network.IndexOf(TableSpecies[column])] = States[row][column];
        return counts;
    }
}

/// <summary>A column of a start table that holds no counts, and the fault to report if it names a species after all.</summary>
internal sealed record NoteColumn(string Name, string Fault);
