using System.Diagnostics;
using Hme.Cluster.Reporting;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Solving;

/// <summary>Takes a run from its request to its result files, with the progress bar and the summary.</summary>
internal static class SolveRunner
{
    /// <returns>An <see cref="ExitCode"/>.</returns>
    public static int Solve(ISolveHost host, SolveRequest request, Terminal terminal, CancellationToken cancellation) =>
        Run(
            request.Network,
            request.Folder,
            request.Inputs,
            terminal,
            progress => host.Solve(request, progress, cancellation),
            cancellation
        );

    /// <returns>An <see cref="ExitCode"/>.</returns>
    public static int Run(
        ReactionNetwork network,
        string folder,
        RunInputs inputs,
        Terminal terminal,
        Func<IProgress<SolveProgress>?, Solution> compute,
        CancellationToken cancellation
    )
    {
        ResultFolder.Check(folder);
        foreach (string notice in network.Notices)
            terminal.Note("notice", notice);

        FinishedRun run;
        using (var bar = ProgressBar.Start(terminal))
        {
            long start = Stopwatch.GetTimestamp();
            var solution = compute(bar);
            run = new(network, inputs, solution, Stopwatch.GetElapsedTime(start).TotalSeconds);
            bar?.Report(new("Writing the results", 0, 0));
            ResultFolder.Write(folder, run, RunReport.Html(run, cancellation), cancellation);
        }
        RunSummary.Print(terminal, run, folder);
        return run.Solution.Status == SolutionStatus.ToleranceNotMet ? ExitCode.ToleranceNotMet : ExitCode.Done;
    }
}
