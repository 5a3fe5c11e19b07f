using System.CommandLine;
using System.Diagnostics;
using Hme.Cluster.Nodes;
using Hme.Cluster.Options;
using Hme.Cluster.Paper;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Commands;

internal sealed class PaperCommand : HmeCommand
{
    private const int MostTimes = 10,
        LargestLimit = 120,
        MostMolecules = 100_000;
    private const double MostSteps = 1e7;

    private readonly ValueOption times = new("--time", "0.5,1", "τ: the output times.", "0.5,1");
    private readonly ValueOption folder = RunOptions.OutputFolder();
    private readonly ValueOption y0 = new("--y0", "S1,S2", "The counts before any firing.", "50,0");
    private readonly ValueOption kappa1 = new("--kappa1", "RATE", "κ1: R1 turns 2 S1 into 2 S2 at κ1 S1.", "0.2");
    private readonly ValueOption kappa2 = new("--kappa2", "RATE", "κ2: R2 turns S2 into S1 at κ2 S2.", "0.4");
    private readonly ValueOption limit = new("--limit", "N", "Ω has d and c from 0 to this.", "30");
    private readonly ValueOption startLimit = new("--start-limit", "N", "Ω0 has d and c from 0 to this.", "8");
    private readonly ValueOption poissonRate = new(
        "--poisson-rate",
        "MEAN",
        "The rate of the Poisson start on Ω0, which the paper leaves open.",
        "1"
    );
    private readonly MomentOptions moments = new("2", "diffusion", "central");
    private readonly ValueOption step = new("--step", "TIME", "Δ: the Euler step.", "1e-4");
    private readonly ValueOption threshold = new(
        "--threshold",
        "P",
        "ε: the window grows when its last state holds more than this.",
        "1e-6"
    );
    private readonly ValueOption spread = new(
        "--spread",
        "SD",
        "ϵ: the standard deviations by which the range of c grows.",
        "2"
    );
    private readonly ValueOption newState = new(
        "--new-state",
        "empty|printed",
        "A new state starts empty, or by the printed rule, which creates probability.",
        "empty"
    );
    private readonly EngineOptions engines = new();

    public PaperCommand()
        : base("paper", "Run the worked example of Altıntan and Koeppl, and draw its figures.")
    {
        foreach (
            var option in new[]
            {
                times,
                folder,
                y0,
                kappa1,
                kappa2,
                limit,
                startLimit,
                poissonRate,
                step,
                threshold,
                spread,
                newState,
            }
        )
            Add(option);
        moments.AddTo(this);
        engines.AddTo(this);
    }

    public override string[] Examples =>
        [
            "hme paper --out paper",
            "hme paper --new-state printed",
            "hme paper --order 4 --fast-model jump --closure cumulant",
        ];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        var example = Example(line);
        var method = new PaperMethod(
            moments.Order(line)!.Value,
            moments.FastModel(line),
            moments.Closure(line),
            line.Positive(step)!.Value,
            line.Positive(threshold)!.Value,
            line.NotNegative(spread)!.Value,
            PrintedStart: line.Choice(newState) == 1
        );
        double[] outputs = OutputTimes.Parse(line.Texts(times));
        if (outputs.Length > MostTimes)
            throw new UsageException(
                $"hme paper draws four panels for each time, and takes at most {MostTimes} times."
            );
        if (outputs[^1] / method.Step > MostSteps)
            throw new UsageException(
                $"--time and --step ask for more than {NumberText.Count((long)MostSteps)} Euler steps."
            );
        string target = line.Text(folder)!;
        ResultFolder.Check(target);

        PaperStudy study;
        long start = Stopwatch.GetTimestamp();
        using (var bar = ProgressBar.Start(terminal))
            study = engines.Use(
                line,
                terminal,
                engine => PaperStudy.Run(example, method, outputs, engine, bar, cancellation),
                cancellation
            );
        var run = new FinishedRun(
            example.SpeciesNetwork(),
            RunInputs.Of(line),
            study.Solution(),
            Stopwatch.GetElapsedTime(start).TotalSeconds
        );
        ResultFolder.Write(
            target,
            run.Solution.Snapshots,
            run.Summary().Add("paper", study.Summary()),
            PaperReport.Html(study, run),
            [.. study.Comparisons.Select(c => c.Exact)],
            cancellation
        );
        Print(terminal, study, run.Solution, target);
        return ExitCode.Done;
    }

    private static void Print(Terminal terminal, PaperStudy study, Solution solution, string target)
    {
        foreach (string warning in solution.Warnings)
            terminal.Warning(warning);
        terminal.Print(solution.Explanation);
        terminal.Print("Total variation distance (TV) between the HME and the CME from the same start:");
        foreach (string[] row in study.Distances())
            terminal.Print($"  {row[0], -7} {row[1], -15} {row[2], -11} {row[3], -13} {row[4]}");
        terminal.Print();
        RunSummary.PrintWhere(terminal, target);
    }

    private PaperExample Example(ParseResult line)
    {
        if (line.Text(y0)!.Split(',') is not [var first, var second])
            throw new UsageException("--y0 takes two counts, as in --y0 50,0.");
        int omega = (int)line.Whole(limit, 1, LargestLimit)!.Value;
        return new(
            (int)OptionValues.Whole(first, y0.Name, 0, MostMolecules),
            (int)OptionValues.Whole(second, y0.Name, 0, MostMolecules),
            line.NotNegative(kappa1)!.Value,
            line.NotNegative(kappa2)!.Value,
            omega,
            (int)line.Whole(startLimit, 0, omega)!.Value,
            line.Positive(poissonRate)!.Value
        );
    }
}
