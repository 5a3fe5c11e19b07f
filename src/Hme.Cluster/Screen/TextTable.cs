namespace Hme.Cluster.Screen;

/// <summary>Prints rows in columns, after an empty line.</summary>
internal static class TextTable
{
    public static void Print(Terminal terminal, List<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        terminal.Print();
        foreach (string[] row in rows)
            terminal.Print(
                ("  " + string.Join("   ", row.Select((cell, column) => cell.PadRight(widths[column])))).TrimEnd()
            );
    }
}
