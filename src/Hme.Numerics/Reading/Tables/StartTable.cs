using System.Runtime.InteropServices;

namespace Hme.Numerics.Reading;

/// <summary>Checks rows of counts and probabilities, and gathers them into a distribution.</summary>
internal sealed class StartTable
{
    private const double SumTolerance = 1e-6;

    private readonly string[] species;
    private readonly string rowWord;
    private readonly Dictionary<long[], int> places = new(new SameCounts());
    private readonly List<long[]> states = [];
    private readonly List<double> probabilities = [];
    private long cells;

    /// <param name="species">The names of the count columns.</param>
    /// <param name="rowWord">What messages call a row: "Line" in a file.</param>
    /// <param name="headerLine">The line of the names, or 0.</param>
    public StartTable(string[] species, string rowWord, int headerLine)
    {
        (this.species, this.rowWord) = (species, rowWord);
        if (species.Length == 0)
            throw Wording.At(headerLine, "The start table names no species. Give a column of counts for each.");
        var seen = new HashSet<string>();
        foreach (string name in species)
        {
            if (string.IsNullOrWhiteSpace(name))
                throw Wording.At(headerLine, "A species of the start table has no name. Name it.");
            if (!seen.Add(name))
                throw Wording.At(headerLine, $"The start table names {Wording.Quote(name)} twice. Keep one column.");
        }
    }

    public static ModelException TooLarge() =>
        Limits.Exceeded(
            0,
            "cells in a start table",
            Limits.TableCells,
            "Leave out the least likely states, or use a Poisson start."
        );

    public void Add(long[] counts, double probability, int row)
    {
        if ((cells += species.Length + 1) > Limits.TableCells)
            throw TooLarge();
        if (counts.Length != species.Length)
            throw Refuse(row, $"There are {counts.Length} counts for {species.Length} species. Give one for each.");
        for (int i = 0; i < counts.Length; i++)
        {
            if (counts[i] is < 0 or > Limits.Count)
                throw Refuse(
                    row,
                    $"The count of {Wording.Quote(species[i])} is {Wording.Number(counts[i])}. Give a number from 0 to 2^53."
                );
        }
        if (!(probability >= 0 && probability <= 1 + SumTolerance))
            throw Refuse(row, $"The probability is {Wording.Number(probability)}. Give a number from 0 to 1.");
        if (probability == 0)
            return;
        if (places.TryAdd(counts, states.Count))
        {
            states.Add(counts);
            probabilities.Add(probability);
        }
        else
            probabilities[places[counts]] += probability;
    }

    public StartDistribution Finish()
    {
        if (cells == 0)
            throw new ModelException("The start table has no rows. Give a row for each state.");
        double sum = probabilities.Sum();
        // The slack lets 0.333333 three times pass, which is off by 1e-6 before rounding and by a little more after.
        if (Math.Abs(sum - 1) > SumTolerance * (1 + 1e-6))
            throw new ModelException(
                $"The start table's probabilities sum to {Wording.Number(sum)}, not 1. Add the missing states or digits, or divide each by the sum."
            );
        return new StartDistribution(species, [.. states], [.. probabilities.Select(p => p / sum)], [], []);
    }

    private ModelException Refuse(int row, string message) => new($"{rowWord} {row}: {message}");

    private sealed class SameCounts : IEqualityComparer<long[]>
    {
        public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(long[] counts)
        {
            var hash = default(HashCode);
            hash.AddBytes(MemoryMarshal.AsBytes(counts.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
