using Hme.Numerics.Direct;

namespace Hme.Numerics.Fitting;

/// <summary>Counts equal cells as a table is read, so that a fit costs the same for a million cells as for their distinct patterns.</summary>
/// <param name="name">The group's name.</param>
/// <param name="species">The number of counts in a cell.</param>
internal sealed class CellTally(string name, int species)
{
    private readonly StateTable patterns = new(1 + species);
    private readonly List<long> cells = [];
    private readonly List<int> lines = [];
    private readonly double[] key = new double[1 + species];

    /// <summary>A cell with nothing observed is no cell.</summary>
    /// <param name="sample">The number of its condition and time.</param>
    /// <param name="counts">Its counts, or <see cref="CountPattern.Missing"/>.</param>
    /// <param name="line">Where it stands.</param>
    public void Add(int sample, ReadOnlySpan<long> counts, int line)
    {
        if (!counts.ContainsAnyExcept(CountPattern.Missing))
            return;
        key[0] = sample;
        for (int k = 0; k < counts.Length; k++)
            key[1 + k] = counts[k];
        int place = patterns.Add(key);
        if (place == cells.Count)
        {
            cells.Add(0);
            lines.Add(line);
        }
        cells[place]++;
    }

    /// <param name="samples">For each number, the values of the conditions and then the time.</param>
    public CellGroup ToGroup(List<double[]> samples) =>
        new(
            name,
            [
                .. Enumerable
                    .Range(0, cells.Count)
                    .GroupBy(place => samples[(int)patterns[place][0]])
                    .OrderBy(alike => alike.Key, Comparer<double[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)))
                    .Select(alike => new CellSample(alike.Key[..^1], alike.Key[^1], [.. alike.Select(Pattern)])),
            ]
        );

    private CountPattern Pattern(int place) =>
        new(Array.ConvertAll(patterns[place][1..].ToArray(), count => (long)count), cells[place], lines[place]);
}
