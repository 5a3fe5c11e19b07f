namespace Hme.Numerics.Reading;

/// <summary>Reads a start table: a column of counts for each species, one of probabilities, and any of notes.</summary>
internal static class StartTableReader
{
    private const string Probability = "probability";

    public static StartDistribution Read(Stream file)
    {
        using var table = new TableReader(
            file,
            name => name.Equals(Probability, StringComparison.OrdinalIgnoreCase),
            "Start the table with the species' names and a column named 'probability', as in A,B,probability."
        );
        if (table.Columns.Length > Limits.Species)
            throw Limits.Exceeded(
                table.HeaderLine,
                "columns in a start table",
                Limits.Species,
                "Put each state on a line of its own."
            );
        int chance = table.Find(Probability);
        var columns = table
            .Columns.Select((name, index) => new Column(name, index))
            .Where(c => c.Index != chance)
            .ToList();
        var rows = new List<(int Line, double Probability)>();
        while (table.Read())
        {
            if ((rows.Count + 1L) * table.Columns.Length > Limits.TableCells)
                throw StartTable.TooLarge();
            columns.ForEach(column => column.Take(table));
            rows.Add((table.Line, table.Number(chance) ?? throw NoValue(table, chance)));
        }

        var notes = columns.FindAll(column => column.Name.Length > 0 && 2 * column.Numbers < rows.Count);
        columns = [.. columns.Except(notes).Where(column => column.Name.Length > 0)];
        if ((columns.Count == 0 ? notes : columns).Find(column => column.Fault is not null) is { } faulty)
            throw faulty.Fault!;
        var start = new StartTable([.. columns.ConvertAll(column => column.Name)], "Line", table.HeaderLine);
        for (int row = 0; row < rows.Count; row++)
            start.Add([.. columns.ConvertAll(column => column.Counts[row])], rows[row].Probability, rows[row].Line);
        var distribution = start.Finish();
        distribution.NoteColumns =
        [
            .. notes.ConvertAll(column => new NoteColumn(column.Name, $"In the start table: {column.Fault!.Message}")),
        ];
        return distribution;
    }

    private static ModelException NoValue(TableReader table, int column) =>
        Wording.At(
            table.Line,
            $"There is no value for {Wording.Quote(table.Columns[column])}{(table.Text(column).IsEmpty ? "" : $", only {table.Text(column)}")}. Fill it in, or remove the line if it is a note or a total."
        );

    /// <summary>A column holds notes if most of its cells are no numbers, which only its end shows. So its first fault waits.</summary>
    private sealed record Column(string Name, int Index)
    {
        public List<long> Counts { get; } = [];

        public int Numbers { get; private set; }

        public ModelException? Fault { get; private set; }

        public void Take(TableReader table)
        {
            if (Name.Length == 0)
            {
                TakeRowNumber(table);
                return;
            }
            Numbers += table.IsNumber(Index) ? 1 : 0;
            try
            {
                if (Fault is null)
                    Counts.Add(table.Count(Index) ?? throw NoValue(table, Index));
            }
            catch (ModelException fault)
            {
                Fault = fault;
            }
        }

        // pandas and R write row numbers in a first column without a name.
        private void TakeRowNumber(TableReader table)
        {
            if (table.Text(Index).IsEmpty)
                return;
            if (Index > 0)
                throw table.Unnamed(Index);
            double? number = FieldValues.Number(table.Text(Index));
            if (Counts.Count == 0 ? number is not (0 or 1) : number != Counts[^1] + 1)
                throw Wording.At(
                    table.Line,
                    $"The first column has no name, and {Wording.Quote(table.Text(Index).ToString())} is not the next row number. Name the column, or remove it."
                );
            Counts.Add((long)number!.Value);
        }
    }
}
