using System.CommandLine;
using System.Diagnostics;
using Hme.Cluster.Options;
using Hme.Cluster.Reporting;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Commands;

internal sealed class PassageCommand : HmeCommand
{
    private readonly ModelOptions model = new();
    private readonly RunOptions run = new(
        "The output times; by default times that cover the distribution.",
        reportsSpecies: false
    );
    private readonly SolverOptions solver = new();
    private readonly ValueOption until = new(
        "--until",
        "CONDITION",
        "A condition on counts, such as \"P >= 300\". Required."
    );

    public PassageCommand()
        : base("passage", "Compute how long it takes until a condition on the counts first holds.")
    {
        Add(until);
        run.AddTo(this);
        solver.AddTo(this);
        model.AddTo(this);
    }

    public override string[] Examples => ["hme passage models/gene.ant --until \"P >= 300\""];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        string condition = line.Text(until)?.Trim()
            ?? throw new UsageException("--until is missing. Give a condition such as --until \"P >= 300\".");
        double[]? times = run.OptionalTimes(line);
        var options = solver.Read(line, run);
        var network = model.Load(line);
        string folder = run.Folder(line);
        ResultFolder.Check(folder, ResultFolder.Passage);
        foreach (string notice in network.Notices)
            terminal.Note("notice", notice);

        FinishedPassage finished;
        using (var bar = ProgressBar.Start(terminal))
        {
            long start = Stopwatch.GetTimestamp();
            var passage = Solver.Passage(network, condition, times, options, bar, cancellation);
            finished = new(
                network,
                RunInputs.Of(line),
                condition,
                passage,
                Stopwatch.GetElapsedTime(start).TotalSeconds
            );
            finished.Write(folder, PassageReport.Html(finished), cancellation);
        }
        foreach (string warning in finished.Passage.Warnings)
            terminal.Warning(warning);
        if (times is not null)
            TextTable.Print(terminal, finished.Rows());
        terminal.Print(finished.Answer);
        RunSummary.PrintVerdict(terminal, finished.Passage.Account, finished.Seconds);
        RunSummary.PrintWhere(terminal, folder);
        return finished.Passage.Status == SolutionStatus.ToleranceNotMet ? ExitCode.ToleranceNotMet : ExitCode.Done;
    }
}
