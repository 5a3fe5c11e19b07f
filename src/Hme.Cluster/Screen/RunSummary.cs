using Hme.Cluster.Results;

namespace Hme.Cluster.Screen;

/// <summary>The few lines that a finished run leaves on the terminal.</summary>
internal static class RunSummary
{
    private const int MostSpecies = 12;

    public static void Print(
        Terminal terminal,
        ReactionNetwork network,
        Solution solution,
        string folder,
        double seconds
    )
    {
        if (terminal.Verbose)
        {
            foreach (string attempt in solution.Account.Attempts)
                terminal.Note("tried", attempt);
        }
        foreach (string warning in solution.Warnings)
            terminal.Warning(warning);

        terminal.Print($"{StatusText.Status(solution.Status)}: {StatusText.Headline(solution)}");
        terminal.Print(solution.Explanation);
        foreach (var fact in StatusText.Facts(solution, seconds))
            terminal.Print($"  {fact.Name}{Gap(fact.Name, 17)}{fact.Value}");
        terminal.Print();
        PrintMoments(terminal, network, solution.Snapshots[^1]);
        if (solution.Snapshots[0].Marginals[0].Sensitivities.Count > 0)
        {
            var ranking = SensitivityRanking.Of(network, solution);
            TextTable.Print(terminal, ranking.Rows(network));
            terminal.Print(ranking.Advice);
        }
        PrintWhere(terminal, folder);
    }

    public static void PrintWhere(Terminal terminal, string folder)
    {
        terminal.Print();
        terminal.Print($"Results are in {folder}; open {Path.Combine(folder, ResultFolder.Report)} for the plots.");
    }

    private static void PrintMoments(Terminal terminal, ReactionNetwork network, Snapshot last)
    {
        string heading = "at time " + NumberText.Exact(last.Time);
        int shown = Math.Min(last.Marginals.Count, MostSpecies),
            width = heading.Length;
        for (int i = 0; i < shown; i++)
            width = Math.Max(width, network.Names.Label(last.Marginals[i].Species).Length);
        Row(heading, "mean", "sd");
        for (int i = 0; i < shown; i++)
            Row(
                network.Names.Label(last.Marginals[i].Species),
                NumberText.Rounded(last.Marginals[i].Mean, 6),
                NumberText.Rounded(last.Marginals[i].StandardDeviation, 6)
            );
        if (shown < last.Marginals.Count)
            terminal.Print($"  and {NumberText.Count(last.Marginals.Count - shown)} more in {ResultFolder.Moments}");

        void Row(string name, string mean, string sd) =>
            terminal.Print($"  {name}{Gap(name, width)}{Gap(mean, 11)}{mean}{Gap(sd, 11)}{sd}");
    }

    /// <summary>The spaces that fill a column and part it from the next. PadRight would have to be compiled at run time.</summary>
    private static string Gap(string text, int width)
    {
        const string Spaces = "                                        ";
        return Spaces[..Math.Clamp(width + 1 - text.Length, 1, Spaces.Length)];
    }
}
