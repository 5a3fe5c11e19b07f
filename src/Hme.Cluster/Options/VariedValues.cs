using System.Globalization;
using Hme.Numerics.Questions;
using Hme.Numerics.Reading;

namespace Hme.Cluster.Options;

/// <summary>The points of a sweep.</summary>
/// <param name="Parameters">The names that are varied.</param>
/// <param name="Values">For each name: its values on a grid, whose last name varies fastest, or else its value at each point.</param>
/// <param name="IsGrid">Whether every combination is a point.</param>
internal sealed record VariedValues(string[] Parameters, double[][] Values, bool IsGrid)
{
    public double Size => IsGrid ? Values.Aggregate(1.0, (size, axis) => size * axis.Length) : Values[0].Length;

    public double[] At(int index)
    {
        var point = new double[Values.Length];
        for (int k = point.Length - 1; k >= 0; k--)
        {
            point[k] = Values[k][index % Values[k].Length];
            index /= IsGrid ? Values[k].Length : 1;
        }
        return point;
    }

    /// <summary>Reads each use of <c>--vary</c>.</summary>
    public static VariedValues Grid(string[] texts)
    {
        var axes = Array.ConvertAll(texts, text =>
            text.Split('=', StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var values]
                ? (Name: name, Values: Axis(name, values))
                : throw new UsageException(
                    $"--vary takes one name and its values, as in k=1,2,4 or k=0:1:0.1 or k=0.01:100:x10, not '{text}'. Give --vary once for each name."
                )
        );
        var grid = new VariedValues(
            Array.ConvertAll(axes, axis => axis.Name),
            Array.ConvertAll(axes, axis => axis.Values),
            IsGrid: true
        );
        return grid.Size <= SweepSolver.MaxPoints ? grid : throw TooMany(grid.Size);
    }

    /// <summary>Reads a table with a column for each name. A column of text, or one without a name, is a note.</summary>
    public static VariedValues Table(string path, ReactionNetwork network, List<string> notices)
    {
        string[] known = [.. network.ParameterValues.Keys, .. network.SpeciesNames];
        string Identifier(string column) => network.Names.Find(column, known, anyCase: true);
        try
        {
            using var table = new TableReader(
                SourceText.Open(path),
                column => known.Contains(Identifier(column)),
                "It must name a parameter of the model for each column."
            );
            int[]? columns = null;
            var values = new List<double[]>();
            while (table.Read())
            {
                columns ??=
                [
                    .. Enumerable
                        .Range(0, table.Columns.Length)
                        .Where(c =>
                            table.Columns[c].Length > 0
                            && (known.Contains(Identifier(table.Columns[c])) || table.IsNumber(c))
                        ),
                ];
                values.Add(
                    Array.ConvertAll(columns, c =>
                        table.Number(c)
                        ?? throw Wording.At(table.Line, $"The value of {Wording.Quote(table.Columns[c])} is missing.")
                    )
                );
                if (values.Count > SweepSolver.MaxPoints)
                    throw TooMany(values.Count);
            }
            if (columns is null)
                throw new ModelException("The table holds no points.");
            List<string> notes = [.. table.Columns.Where((name, c) => name.Length > 0 && !columns.Contains(c))];
            if (notes.Count > 0)
                notices.Add($"The table's columns {Wording.List(notes)} are ignored.");
            return new(
                Array.ConvertAll(columns, c => Identifier(table.Columns[c])),
                [.. columns.Select((_, k) => values.Select(row => row[k]).ToArray())],
                IsGrid: false
            );
        }
        catch (ModelException problem)
        {
            throw Wording.InFile(path, problem);
        }
    }

    private static double[] Axis(string name, string text)
    {
        string option = $"--vary {name}";
        if (!text.Contains(':'))
            return [.. text.Split(',').Select(entry => OptionValues.Number(entry, option)).Distinct()];
        if (text.Split(':', StringSplitOptions.TrimEntries) is not [var first, var last, var stride])
            throw new UsageException($"{option} takes a list, start:stop:step or start:stop:xFACTOR, not '{text}'.");
        bool isFactor = stride is ['x' or 'X' or '*', ..];
        double start = OptionValues.Number(first, option);
        double stop = OptionValues.Number(last, option);
        double step = OptionValues.Number(isFactor ? stride[1..] : stride, option);
        double steps =
            start == stop ? 0
            : isFactor ? Math.Log(stop / start) / Math.Log(step)
            : (stop - start) / step;
        if (!(steps >= 0 && double.IsFinite(steps)) || (isFactor && !(step > 0)))
            throw new UsageException(
                $"{option}={text} never gets from its start to its stop. The order is start:stop:step, and a factor needs ends of one sign."
            );
        if (steps >= SweepSolver.MaxPoints)
            throw TooMany(steps + 1);

        // Rounding noise is taken off against the range's own size, so that 3 × 0.1 is 0.3 and −0.3 + 3 × 0.1 is 0.
        double Value(int k) =>
            isFactor ? start * Math.Pow(step, k)
            : Math.Abs(start + (k * step)) < 1e-9 * Math.Abs(step) ? 0
            : start + (k * step);
        return
        [
            .. Enumerable
                .Range(0, 1 + (int)(steps + 1e-9))
                .Select(k =>
                    double.Parse(Value(k).ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
                ),
        ];
    }

    private static UsageException TooMany(double points) =>
        new(
            FormattableString.Invariant(
                $"The sweep has {points:N0} points or more, and at most {SweepSolver.MaxPoints:N0} are solved. Take longer steps, or split it."
            )
        );
}
