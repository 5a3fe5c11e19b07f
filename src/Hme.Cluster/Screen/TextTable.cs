using System.Text;

namespace Hme.Cluster.Screen;

/// <summary>Prints rows in columns, and then an empty line. Every solve does, so it uses nothing that is compiled at run time.</summary>
internal static class TextTable
{
    private const int Gap = 3;

    public static void Print(Terminal terminal, List<string[]> rows)
    {
        var widths = new int[rows[0].Length];
        foreach (string[] row in rows)
        {
            for (int column = 0; column < row.Length; column++)
                widths[column] = Math.Max(widths[column], row[column].Length);
        }
        foreach (string[] row in rows)
        {
            var line = new StringBuilder();
            int start = 0;
            for (int column = 0; column < row.Length; column++)
            {
                while (row[column].Length > 0 && line.Length < start)
                    line.Append(' ');
                line.Append(row[column]);
                start += widths[column] + Gap;
            }
            terminal.Print(line.ToString());
        }
        terminal.Print();
    }
}
