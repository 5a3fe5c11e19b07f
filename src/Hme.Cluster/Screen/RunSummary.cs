using Hme.Cluster.Results;

namespace Hme.Cluster.Screen;

/// <summary>The few lines that a finished run leaves on the terminal: the answer, the verdict, and the file to open.</summary>
internal static class RunSummary
{
    private const int MostSpecies = 12;

    public static void Print(Terminal terminal, FinishedRun run, string folder)
    {
        foreach (string warning in run.Solution.Warnings)
            terminal.Warning(warning);
        PrintMoments(terminal, run);
        if (run.Solution.Snapshots[0].Marginals[0].Sensitivities.Count > 0)
            PrintRanking(terminal, run);
        PrintVerdict(terminal, run.Solution.Account, run.Seconds);
        PrintWhere(terminal, folder);
    }

    /// <summary>The method is told only under --verbose.</summary>
    public static void PrintVerdict(Terminal terminal, SolutionDetails account, double seconds)
    {
        if (terminal.Verbose)
        {
            foreach (string attempt in account.Attempts)
                terminal.Note("tried", attempt);
            terminal.Print(account.Explanation);
            foreach (var fact in StatusText.Facts(account, seconds))
                terminal.Print($"  {fact.Name}: {fact.Value}");
            terminal.Print();
        }
        terminal.Print($"{StatusText.Status(account.Status)}: {StatusText.Verdict(account)}");
    }

    public static void PrintWhere(Terminal terminal, string folder) =>
        terminal.Print($"Open {Path.Combine(folder, ResultFolder.Report)} for the plots. The tables are beside it.");

    private static void PrintMoments(Terminal terminal, FinishedRun run)
    {
        var last = run.Solution.Snapshots[^1];
        int[] order = run.SpeciesOrder();
        var rows = new List<string[]> { new[] { MomentText.When(last.Time), "mean", "sd", MomentText.RangeHeading } };
        for (int i = 0; i < Math.Min(order.Length, MostSpecies); i++)
        {
            var marginal = last.Marginals[order[i]];
            rows.Add([
                run.Network.Names.Label(marginal.Species),
                NumberText.Rounded(marginal.Mean, 4),
                NumberText.Rounded(marginal.StandardDeviation, 4),
                MomentText.Range(marginal),
            ]);
        }
        if (order.Length > MostSpecies)
            rows.Add([$"and {NumberText.Count(order.Length - MostSpecies)} more", "", "", ""]);
        TextTable.Print(terminal, rows);
    }

    private static void PrintRanking(Terminal terminal, FinishedRun run)
    {
        var ranking = SensitivityRanking.Of(run.Network, run.Solution);
        TextTable.Print(terminal, ranking.Rows(run.Network));
        terminal.Print(ranking.Advice);
    }
}
