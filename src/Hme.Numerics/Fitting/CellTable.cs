using Hme.Numerics.Model;
using Hme.Numerics.Reading;

namespace Hme.Numerics.Fitting;

/// <summary>How a table of cells is laid out.</summary>
internal sealed record CellLayout
{
    /// <summary>Columns with the species that they count; if empty, the columns that are named as species.</summary>
    public (string Column, string Species)[] Observe { get; init; } = [];

    public (string Column, string Parameter)[] Conditions { get; init; } = [];

    public string? TimeColumn { get; init; }

    /// <summary>One time for all cells.</summary>
    public double? Time { get; init; }

    public string? By { get; init; }

    /// <summary>The species as which every column of counts is fitted by itself.</summary>
    public string? EachColumn { get; init; }

    /// <summary>The species as which every row of a matrix is fitted by itself.</summary>
    public string? EachRow { get; init; }
}

/// <summary>A table of single-cell counts, read into the groups that are fitted one by one.</summary>
internal sealed class CellTable
{
    private const string TimeName = "time";

    private readonly ReactionNetwork network;
    private readonly CellLayout layout;
    private readonly TableReader table;
    private readonly HashSet<int> used = [];
    private readonly List<double[]> samples = [];
    private readonly Dictionary<string, int> sampleNumbers = [];
    private readonly int[] conditionColumns;
    private readonly int timeColumn;

    private CellTable(ReactionNetwork network, CellLayout layout, TableReader table)
    {
        this.network = network;
        this.layout = layout;
        this.table = table;
        conditionColumns = Array.ConvertAll(layout.Conditions, pair => Column(pair.Column, "--condition"));
        timeColumn =
            layout.TimeColumn is { } name ? Column(name, "--time-column")
            : layout.EachRow is null ? table.Find(TimeName)
            : -1;
        used.Add(timeColumn);
        if (timeColumn < 0 && layout.Time is null)
            throw Wording.At(
                table.HeaderLine,
                "No column is named 'time'. Name the column of times with --time-column, or give one time for all cells, such as --time inf."
            );
    }

    public string[] Observed { get; private set; } = [];

    public List<CellGroup> Groups { get; } = [];

    /// <summary>The groups whose cells could not be read, with the reason. They do not stop the others.</summary>
    public Dictionary<int, string> Faults { get; } = [];

    public List<string> Notices { get; } = [];

    /// <exception cref="ModelException">The table cannot be read or used.</exception>
    public static CellTable Load(string path, ReactionNetwork network, CellLayout layout)
    {
        string[] known = [.. network.SpeciesNames, .. network.ObservableNames];
        bool IsObserved(string name) =>
            layout.Observe.Length > 0
                ? Array.Exists(layout.Observe, pair => pair.Column.Equals(name, StringComparison.OrdinalIgnoreCase))
                : known.Contains(network.Names.Find(name, known, anyCase: true));
        string[] wanted = layout.Observe.Length > 0 ? Array.ConvertAll(layout.Observe, pair => pair.Column) : known;
        bool takesAll = (layout.EachColumn ?? layout.EachRow) is not null;
        try
        {
            using var table = new TableReader(
                SourceText.Open(path),
                takesAll ? null : IsObserved,
                takesAll
                    ? "It must name the columns."
                    : $"It must name one of {Wording.List([.. wanted])}; or say which column counts which species with --observe COLUMN=SPECIES."
            );
            var cells = new CellTable(network, layout, table);
            cells.Read(known, IsObserved);
            return cells;
        }
        catch (ModelException problem)
        {
            throw Wording.InFile(path, problem);
        }
    }

    private void Read(string[] known, Predicate<string> isObserved)
    {
        string[] Identifiers(string[] names) => new Problem(network, [1], names, null, null).Reported;
        if ((layout.EachColumn ?? layout.EachRow) is { } species)
        {
            Observed = Identifiers([species]);
            if (layout.EachRow is null)
                ReadColumns();
            else
                ReadRows();
        }
        else
        {
            var pairs =
                layout.Observe.Length > 0
                    ? layout.Observe
                    :
                    [
                        .. table
                            .Columns.Where((name, c) => !used.Contains(c) && isObserved(name))
                            .Select(name => (name, network.Names.Find(name, known, anyCase: true))),
                    ];
            Observed = Identifiers(Array.ConvertAll(pairs, pair => pair.Species));
            Problem.Require(
                Observed.Length == pairs.Length,
                "Two columns count the same species. Choose one with --observe."
            );
            ReadCells(Array.ConvertAll(pairs, pair => Column(pair.Column, "--observe")));
        }
        Problem.Require(
            Groups.Exists(group => group.Samples.Length > 0) || Faults.Count > 0,
            "The table holds no cell with a count."
        );
        Problem.Require(Faults.Count < Groups.Count, Faults.Values.FirstOrDefault() ?? "");
        List<string> ignored = [.. table.Columns.Where((name, c) => !used.Contains(c) && name.Length > 0)];
        if (ignored.Count > 0)
            Notices.Add($"The table's columns {Wording.List(ignored)} are ignored.");
        if (timeColumn >= 0 && layout.Time is not null)
            Notices.Add(
                $"--time holds for all cells, so they are pooled whatever the column {Wording.Quote(table.Columns[timeColumn])} says. To fit each time by itself, add --by {table.Columns[timeColumn]}."
            );
    }

    private int Column(string name, string option)
    {
        int column = table.Find(name);
        used.Add(column);
        return column >= 0
            ? column
            : throw Wording.At(
                table.HeaderLine,
                $"{option} names the column {Wording.Quote(name)}, and the table has {Wording.List([.. table.Columns])}."
            );
    }

    private void ReadCells(int[] columns)
    {
        int by = layout.By is { } name ? Column(name, "--by") : -1;
        var groups = new Dictionary<string, CellTally>();
        var byText = groups.GetAlternateLookup<ReadOnlySpan<char>>();
        var counts = new long[columns.Length];
        while (table.Read())
        {
            for (int k = 0; k < counts.Length; k++)
                counts[k] = table.Count(columns[k]) ?? CountPattern.Missing;
            if (!counts.AsSpan().ContainsAnyExcept(CountPattern.Missing))
                continue;
            var text =
                by < 0 ? ""
                : table.IsMissing(by) ? "NA"
                : table.Text(by);
            if (!byText.TryGetValue(text, out var tally))
                byText[text] = tally = new(text.ToString(), counts.Length);
            tally.Add(Sample(), counts, table.Line);
        }
        Groups.AddRange(groups.Values.Select(tally => tally.ToGroup(samples)));
    }

    /// <summary>A column is text if its first entry is. A column without a name holds the rows' names.</summary>
    private void ReadColumns()
    {
        var tallies = new CellTally?[table.Columns.Length];
        var faults = new string?[tallies.Length];
        var isSkipped = table.Columns.Select((name, c) => name.Length == 0 || used.Contains(c)).ToArray();
        while (table.Read())
        {
            int sample = -1;
            for (int c = 0; c < tallies.Length; c++)
            {
                if (
                    isSkipped[c]
                    || faults[c] is not null
                    || table.IsMissing(c)
                    || (isSkipped[c] = tallies[c] is null && !table.IsNumber(c))
                )
                    continue;
                sample = sample < 0 ? Sample() : sample;
                faults[c] = Tally(tallies[c] ??= new(table.Columns[c], 1), sample, c);
                used.Add(c);
            }
        }
        for (int c = 0; c < tallies.Length; c++)
            AddGroup(tallies[c], faults[c]);
    }

    private void ReadRows()
    {
        samples.Add([layout.Time!.Value]);
        used.UnionWith(Enumerable.Range(0, table.Columns.Length));
        bool[]? isText = null;
        while (table.Read())
        {
            isText ??= [.. table.Columns.Select((_, c) => c == 0 || !(table.IsMissing(c) || table.IsNumber(c)))];
            var tally = new CellTally(table.Text(0).ToString(), 1);
            string? fault = null;
            for (int c = 0; c < isText.Length && fault is null; c++)
                fault = isText[c] ? null : Tally(tally, 0, c);
            AddGroup(tally, fault);
        }
    }

    /// <summary>Returns why the cell is no count, if it is not.</summary>
    private string? Tally(CellTally tally, int sample, int column)
    {
        try
        {
            tally.Add(sample, [table.Count(column) ?? CountPattern.Missing], table.Line);
            return null;
        }
        catch (ModelException fault)
        {
            return fault.Message;
        }
    }

    private void AddGroup(CellTally? tally, string? fault)
    {
        if (tally is null)
            return;
        var group = tally.ToGroup(samples);
        if (fault is not null || group.Samples.Length == 0)
            Faults[Groups.Count] = fault ?? "It has no counts.";
        Groups.Add(fault is null ? group : group with { Samples = [] });
    }

    /// <summary>The number of this row's conditions and time.</summary>
    private int Sample()
    {
        Span<double> values = stackalloc double[conditionColumns.Length + 1];
        for (int k = 0; k < conditionColumns.Length; k++)
            values[k] = Value(conditionColumns[k]);
        values[^1] = layout.Time ?? Value(timeColumn);
        if (values[^1] < 0)
            throw Wording.At(
                table.Line,
                $"The time {Wording.Number(values[^1])} is negative. The model starts at time 0."
            );
        var key = System.Runtime.InteropServices.MemoryMarshal.Cast<double, char>(values);
        var byValues = sampleNumbers.GetAlternateLookup<ReadOnlySpan<char>>();
        if (!byValues.TryGetValue(key, out int number))
        {
            byValues[key] = number = samples.Count;
            samples.Add(values.ToArray());
        }
        return number;
    }

    private double Value(int column) =>
        table.Number(column) + 0.0
        ?? throw Wording.At(
            table.Line,
            $"The cell has counts but no {Wording.Quote(table.Columns[column])}. Fill it in, or remove the line."
        );
}
