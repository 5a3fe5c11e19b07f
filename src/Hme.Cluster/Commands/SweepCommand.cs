using System.CommandLine;
using Hme.Cluster.Nodes;
using Hme.Cluster.Options;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Cluster.Solving;

namespace Hme.Cluster.Commands;

internal sealed class SweepCommand : HmeCommand
{
    private readonly ModelOptions model = new();
    private readonly RunOptions run = new(limitHelp: "Stop each point after this long, with the best answer so far.");
    private readonly SolverOptions solver = new();
    private readonly BatchOptions batch = new();
    private readonly ListOption vary = new(
        "--vary",
        "k=1,2,4",
        "A name and its values: a list, start:stop:step, or start:stop:xFACTOR. Several make a grid."
    );
    private readonly ValueOption table = new(
        "--table",
        "FILE.csv",
        "A table with a column for each name and a row for each point."
    );

    public SweepCommand()
        : base("sweep", "Solve a model for many values of its parameters.")
    {
        Add(vary);
        Add(table);
        run.AddTo(this);
        solver.AddTo(this);
        model.AddTo(this);
        batch.AddTo(this);
    }

    public override string[] Examples => ["hme sweep models/telegraph.ant --time inf --vary kon=0.01:100:x2"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        if (line.Has(vary) == line.Has(table))
            throw new UsageException("Give the points either with --vary, as in --vary k=1,2,4, or with --table.");
        double[] times = run.Times(line);
        var options = solver.Read(line, run);
        var network = model.Load(line);
        var notices = new List<string>();
        var varied = line.Has(vary)
            ? VariedValues.Grid(line.Texts(vary))
            : VariedValues.Table(line.Text(table)!, network, notices);
        notices.ForEach(notice => terminal.Note("notice", notice));
        var question = Batches.Question(model.Source(line), options);
        question.Sweep = SweepJob.Question(varied, times);
        return BatchRunner.Start(
            question,
            batch.Host(line, options.Threads),
            run.Folder(line),
            RunInputs.Of(line),
            terminal,
            cancellation
        );
    }
}
