using System.CommandLine;
using Hme.Numerics.Fitting;

namespace Hme.Cluster.Options;

/// <summary>The options that say what a table's columns mean.</summary>
internal sealed class LayoutOptions
{
    private readonly ListOption observe = new(
        "--observe",
        "COLUMN=SPECIES",
        "A column and the species that it counts; then only these are observed."
    );
    private readonly ValueOption timeColumn = new(
        "--time-column",
        "NAME",
        "The column of each cell's time, if it is not named time."
    );
    private readonly ListOption condition = new(
        "--condition",
        "COLUMN=PARAMETER",
        "A column that gives each cell's value of a parameter."
    );
    private readonly ValueOption by = new("--by", "COLUMN", "A separate fit for each value of this column.");
    private readonly ValueOption eachColumn = new(
        "--each-column",
        "SPECIES",
        "A separate fit for each column of counts, as this species."
    );
    private readonly ValueOption eachRow = new(
        "--each-row",
        "SPECIES",
        "The same for a matrix with a row for each gene, its name first."
    );

    public void AddTo(Command command)
    {
        foreach (var option in new Option[] { observe, timeColumn, condition, by, eachColumn, eachRow })
            command.Add(option);
    }

    public CellLayout Read(ParseResult line, double[]? times)
    {
        void Exclude(Option first, Option second)
        {
            if (line.Has(first) && line.Has(second))
                throw new UsageException($"Give {first.Name} or {second.Name}, not both.");
        }
        Array.ForEach<Option>([observe, by, eachRow], other => Exclude(eachColumn, other));
        Array.ForEach<Option>([observe, by, condition, timeColumn], other => Exclude(eachRow, other));
        if (times is { Length: > 1 })
            throw new UsageException(
                "--time gives one time for all cells. For several, give the table a column named time."
            );
        if (times is not null && line.Has(timeColumn))
            throw new UsageException("Give --time or --time-column, not both.");
        if (times is null && line.Has(eachRow))
            throw new UsageException("--each-row needs one time for all cells, such as --time inf.");
        return new()
        {
            Observe = Pairs(line, observe),
            Conditions = Pairs(line, condition),
            TimeColumn = line.Text(timeColumn),
            Time = times?[0],
            By = line.Text(by),
            EachColumn = line.Text(eachColumn),
            EachRow = line.Text(eachRow),
        };
    }

    /// <summary>A single name stands for a column that is named as the model names it.</summary>
    private static (string, string)[] Pairs(ParseResult line, ListOption option) =>
        Array.ConvertAll(line.Names(option) ?? [], entry => entry.LastIndexOf('=') switch
            {
                < 0 => (entry, entry),
                > 0 and var at when at < entry.Length - 1 => (entry[..at].Trim(), entry[(at + 1)..].Trim()),
                _ => throw new UsageException(
                    $"{option.Name} takes {option.HelpName} pairs, and '{entry}' is not one."
                ),
            });
}
